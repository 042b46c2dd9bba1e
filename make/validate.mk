# The cohort of virtual patients. For example: make validate COHORT="--patients 108 --seed 2"

COHORT ?=
VALIDATE = cargo run --locked -p oscivent-validation -- --out $(TARGET)/validation

.PHONY: validate validation-docs

validate: tools
	$(VALIDATE) $(COHORT)

# Rewrites the tables of docs/validation.md and draws its plots. Nothing may be tuned on this seed.
validation-docs: tools
	$(VALIDATE) --docs docs --seed 77
