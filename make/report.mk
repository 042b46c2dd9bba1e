.PHONY: test-report report-picture bench-long-recordings

CHROMIUM := chromium:chromium /usr/share/fonts/truetype/dejavu:fonts-dejavu-core

test-report: tools
	@scripts/need $(CHROMIUM)
	cargo test --locked --workspace --test browser -- --ignored

# The README's picture.
report-picture: build
	@scripts/need $(CHROMIUM)
	cd $(OUT) && ./oscivent simulate > patient.csv && ./oscivent analyze patient.csv --report patient.html > /dev/null
	chromium --headless --no-sandbox --disable-gpu --hide-scrollbars --window-size=1060,1290 \
	  --screenshot=docs/images/report.png $(OUT)/patient.html

bench-long-recordings: build
	@scripts/need /usr/bin/time:time
	bench/long-recordings $(OUT)/oscivent
