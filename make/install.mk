PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
MAJOR := $(firstword $(subst ., ,$(VERSION)))
ROOT = $(DESTDIR)$(PREFIX)
PACKAGE = oscivent-$(VERSION)-$(shell uname -m)-linux
FILL = sed 's/@VERSION@/$(VERSION)/; s/@MAJOR@/$(MAJOR)/'

.PHONY: install package inventory test-install test-abi oldest-rust test-oldest-rust

# Cargo's own shared libraries have no soname, so that they can be used where they are built.
# $(call relink,NAME,SONAME'S VERSION) makes the installed one from the static library.
define relink
	echo '{ global: osv_*; local: *; };' > $(OUT)/exports.map
	$(CC) -shared -Wl,-soname,lib$1.so.$2,--gc-sections,--version-script=$(OUT)/exports.map \
	  $$(nm -D --defined-only -j $(OUT)/lib$1.so | sed 's/^/-Wl,-u,/') \
	  $(OUT)/lib$1.a -lm -lpthread -ldl -o "$(ROOT)/lib/lib$1.so.$(VERSION)"
	[ $2 = $(VERSION) ] || ln -sf lib$1.so.$(VERSION) "$(ROOT)/lib/lib$1.so.$2"
	ln -sf lib$1.so.$2 "$(ROOT)/lib/lib$1.so"
endef

install: build
	install -D -m 644 -t "$(ROOT)/include" include/*.h
	install -D -m 644 -t "$(ROOT)/include/oscivent" include/oscivent/*.h
	install -D -m 644 -t "$(ROOT)/lib" $(OUT)/liboscivent.a
	$(call relink,oscivent,$(MAJOR))
	$(call relink,oscivent_sim,$(VERSION))
	install -D -m 644 -t "$(ROOT)/lib/cmake/oscivent" packaging/*.cmake
	$(FILL) packaging/oscivent-config-version.cmake.in > "$(ROOT)/lib/cmake/oscivent/oscivent-config-version.cmake"
	install -d "$(ROOT)/lib/pkgconfig"
	for name in oscivent oscivent-sim; do $(FILL) packaging/$$name.pc.in > "$(ROOT)/lib/pkgconfig/$$name.pc"; done
	install -D -t "$(ROOT)/bin" $(OUT)/oscivent
	cd "$(ROOT)" && mkdir -p share/man/man1 share/bash-completion/completions share/zsh/site-functions share/fish/vendor_completions.d
	$(OUT)/oscivent manual "$(ROOT)/share/man/man1"
	$(OUT)/oscivent completions bash > "$(ROOT)/share/bash-completion/completions/oscivent"
	$(OUT)/oscivent completions zsh > "$(ROOT)/share/zsh/site-functions/_oscivent"
	$(OUT)/oscivent completions fish > "$(ROOT)/share/fish/vendor_completions.d/oscivent.fish"
	install -D -m 644 -t "$(ROOT)/share/doc/oscivent" README.md LICENSE-*
	cp -R docs c-examples python-examples "$(ROOT)/share/doc/oscivent"
	scripts/inventory > "$(ROOT)/share/doc/oscivent/dependencies.csv"

package:
	rm -rf $(TARGET)/package/$(PACKAGE)
	$(MAKE) install DESTDIR=$(abspath $(TARGET))/package PREFIX=/$(PACKAGE)
	tar -C $(TARGET)/package --owner=0 --group=0 -czf $(TARGET)/package/$(PACKAGE).tar.gz $(PACKAGE)

inventory: tools
	@scripts/inventory

test-install: package
	@scripts/need cmake:cmake pkg-config:pkg-config git:git /usr/lib/python3/dist-packages/cffi:python3-cffi
	tests/install/run $(abspath $(TARGET))/package/$(PACKAGE).tar.gz $(abspath $(TARGET))/install-test

test-abi: build
	@scripts/need abidw:abigail-tools python3:python3
	tests/abi/run $(abspath $(OUT))

OLDEST_RUST := $(shell sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)

oldest-rust:
	rustup toolchain install $(OLDEST_RUST) --profile minimal --no-self-update

test-oldest-rust: oldest-rust
	cargo +$(OLDEST_RUST) check --locked --workspace --target-dir $(TARGET)/oldest-rust
