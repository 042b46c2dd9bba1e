# The cohort of virtual patients. For example: make validate COHORT="--patients 108 --seed 2"

COHORT ?=
VALIDATE = cargo run --locked -p oscivent-validation -- --out $(TARGET)/validation

.PHONY: validate

validate: tools
	$(VALIDATE) $(COHORT)
