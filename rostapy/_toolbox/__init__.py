"""One file a public function: check the input, pick a method, shape the outputs."""
