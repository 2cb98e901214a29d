"""What every plot is made of: charts as data, axes, styles and labels."""
