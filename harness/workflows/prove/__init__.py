"""`treefront prove`: proofs with certificates, stored in a study."""
