# The library on an emulated Cortex-M4F. docs/firmware.md describes each step.

FW := $(TARGET)/firmware
FW_TOOLS := $(abspath firmware/tools)
FW_ARCHIVE := $(FW)/liboscivent.a
FW_BOARD := firmware/board/board.c
FW_COURSE := $(addprefix firmware/measure/,course.c ticks.c ward.c)
FW_IMAGES := $(patsubst %,$(FW)/%.elf,holds standard everything fitting whole)
FW_STAGES := '-DEVERY_STAGE=$(shell grep -oh '^const osv_stage \*osv_stage_[a-z_]*' include/oscivent/*.h | sed 's/.*\*//; s/$$/(),/')'
FW_HEADERS := $(wildcard include/*.h include/*/*.h firmware/*/*.h firmware/board/*.ld)
ARM_CC := arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 \
  -std=c11 $(WARNINGS) -O2 -ffreestanding -Iinclude -Ifirmware/board \
  -Tfirmware/board/mps2.ld -Wl,--gc-sections
EMULATE := cd $(FW) && $(FW_TOOLS)/emulate
FW_PYTHON := python3 -B $(FW_TOOLS)
export QEMU_DIR := $(abspath $(FW)/qemu)

.PHONY: firmware firmware-library firmware-proof firmware-profile firmware-docs firmware-tools

firmware: firmware-library $(FW_IMAGES) $(FW)/example.elf $(FW)/calls.bin
	@$(EMULATE) example.elf
	@$(FW_TOOLS)/check-links $(FW_ARCHIVE) $(FW) $(ARM_CC)
	@$(FW_PYTHON)/compare.py $(FW)/host-results.bin $(FW)/target-results.bin
	@$(FW_PYTHON)/figures.py $(FW)

firmware-docs: firmware
	@$(FW_PYTHON)/page.py $(FW)/figures.json docs/firmware.md

firmware-library: $(FW_ARCHIVE)
	@$(FW_TOOLS)/check-seal $<

firmware-proof: firmware-library
	@$(FW_TOOLS)/check-proof $(FW) $(ARM_CC)

firmware-profile: $(FW_IMAGES) $(FW)/profile.elf $(FW)/calls.bin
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

# The library alone, with each set of its functions.
$(FW_IMAGES): $(FW)/%.elf: $(FW_ARCHIVE) $(FW_HEADERS)
	$(ARM_CC) -nostdlib $< -o $@ $$($(FW_TOOLS)/exports $* $<)

$(FW)/profile.elf: DEFINES := -DPROFILE
$(FW)/measure.elf $(FW)/profile.elf: firmware/measure/target.c $(FW_COURSE) $(FW_BOARD) \
    $(FW_ARCHIVE) $(FW_HEADERS)
	$(ARM_CC) $(DEFINES) $(FW_STAGES) -nostartfiles --specs=rdimon.specs $(filter %.c %.a,$^) -o $@

$(FW)/record: firmware/measure/host.c $(FW_COURSE) $(OUT)/liboscivent.a $(FW_HEADERS) | firmware-tools
	gcc -std=c11 $(WARNINGS) $(CFLAGS) $(FW_STAGES) -Iinclude $(filter %.c,$^) $(LINK) -o $@

$(FW)/calls.bin: $(FW)/record $(FW)/measure.elf
	cd $(FW) && ./record
	$(EMULATE) measure.elf
