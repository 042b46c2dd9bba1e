# The library on an emulated Cortex-M4F. docs/firmware.md describes each step.

FW := $(TARGET)/firmware
FW_TOOLS := $(abspath firmware/tools)
FW_ARCHIVE := $(FW)/liboscivent.a
FW_BOARD := firmware/board/board.c
FW_COURSE := firmware/measure/course.c firmware/measure/ward.c
FW_HEADERS := $(wildcard include/*.h include/*/*.h firmware/*/*.h firmware/board/*.ld)
ARM_CC := arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 \
  -std=c11 $(WARNINGS) -O2 -ffreestanding -Iinclude -Ifirmware/board \
  -Tfirmware/board/mps2.ld -Wl,--gc-sections
EMULATE := cd $(FW) && $(FW_TOOLS)/emulate
FW_PYTHON := python3 -B $(FW_TOOLS)
export QEMU_DIR := $(abspath $(FW)/qemu)

.PHONY: firmware firmware-library firmware-proof firmware-profile firmware-tools

firmware: firmware-library $(addprefix $(FW)/,example.elf monitor.elf whole.elf calls.bin)
	@$(EMULATE) example.elf
	@$(FW_TOOLS)/check-links $(FW_ARCHIVE) $(FW) $(ARM_CC)
	@$(FW_PYTHON)/compare.py $(FW)/host-results.bin $(FW)/target-results.bin
	@$(FW_PYTHON)/figures.py $(FW)

firmware-library: $(FW_ARCHIVE)
	@$(FW_TOOLS)/check-seal $<

firmware-proof: firmware-library
	@$(FW_TOOLS)/check-proof $(FW) $(ARM_CC)

firmware-profile: $(addprefix $(FW)/,monitor.elf whole.elf profile.elf calls.bin)
	$(EMULATE) profile.elf
	@$(FW_PYTHON)/breakdown.py $(FW)

firmware-tools:
	@scripts/need arm-none-eabi-gcc:gcc-arm-none-eabi gcc:gcc python3:python3
	@test -f "$$(arm-none-eabi-gcc -print-file-name=rdimon.specs)" || \
	  scripts/need /usr/lib/arm-none-eabi/newlib:libnewlib-arm-none-eabi
	@command -v qemu-system-arm > /dev/null || test -d $(QEMU_DIR) || \
	  $(FW_TOOLS)/unpack-qemu $(QEMU_DIR)
	@mkdir -p $(FW)

$(FW_ARCHIVE): firmware-tools
	$(FW_TOOLS)/archive . $@

$(FW)/example.elf: firmware/example.c $(FW_BOARD) $(FW_ARCHIVE) $(FW_HEADERS)
	$(ARM_CC) -nostdlib $(filter %.c %.a,$^) -o $@

# The library alone: every function, and every function but those of model fitting.
$(FW)/whole.elf: LEFT_OUT := /dev/null
$(FW)/monitor.elf: LEFT_OUT := $(wildcard src/model/*.rs)
$(FW)/whole.elf $(FW)/monitor.elf: $(FW_ARCHIVE) $(FW_HEADERS)
	$(ARM_CC) -nostdlib -Wl,--entry=osv_tick $< -o $@ $$(for name in \
	  $$(arm-none-eabi-nm -g --defined-only -j $<); do \
	  grep -q "fn $$name(" $(LEFT_OUT) || echo "-Wl,--require-defined=$$name"; done)

$(FW)/profile.elf: DEFINES := -DPROFILE
$(FW)/measure.elf $(FW)/profile.elf: firmware/measure/target.c $(FW_COURSE) $(FW_BOARD) \
    $(FW_ARCHIVE) $(FW_HEADERS)
	$(ARM_CC) $(DEFINES) -nostartfiles --specs=rdimon.specs $(filter %.c %.a,$^) -o $@

$(FW)/record: firmware/measure/host.c $(FW_COURSE) $(OUT)/liboscivent.a $(FW_HEADERS) | firmware-tools
	gcc -std=c11 $(WARNINGS) $(CFLAGS) -Iinclude $(filter %.c,$^) $(LINK) -o $@

$(FW)/calls.bin: $(FW)/record $(FW)/measure.elf
	cd $(FW) && ./record
	$(EMULATE) measure.elf
