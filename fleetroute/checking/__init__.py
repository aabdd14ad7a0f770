"""Any route against the chart: `split_legs` draws it, `contact` measures, `findings` reports."""
