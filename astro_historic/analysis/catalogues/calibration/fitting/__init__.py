"""The fit of a catalogue's systematic errors and scatter to its matched rows."""
