//! Models that split a spectrum or a breath into airway and tissue, even and uneven.
