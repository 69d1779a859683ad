"""What instruments and analysis share: pairs, bodies, clocks and altitudes."""
