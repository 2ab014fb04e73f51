"""What the proof rests on: bounds on all the designs in a box. docs/proof.md argues each."""
