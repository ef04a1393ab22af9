"""The work behind each public function and command."""
