"""Controls and small parts that know no chip."""
