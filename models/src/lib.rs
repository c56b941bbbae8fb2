//! Reinsurance and ruin models.
