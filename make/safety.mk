# Ties the hazards of docs/safety.md to their tests.

.PHONY: hazards test-hazards

test: test-hazards

hazards:
	@scripts/hazards

# The second half shows that the check can fail.
test-hazards:
	@mkdir -p $(TARGET)
	@scripts/hazards > $(TARGET)/hazards.txt || { grep FAIL $(TARGET)/hazards.txt; exit 1; }
	@{ cat docs/safety.md; echo '| H-99 | One that nobody has tested |'; } > $(TARGET)/hazards.md
	@scripts/hazards $(abspath $(TARGET))/hazards.md | grep -q 'FAIL H-99 has no test'
	@echo "ok   each of $$(grep -c '^H-' $(TARGET)/hazards.txt) hazards has a test"
