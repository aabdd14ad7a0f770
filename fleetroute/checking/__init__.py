"""Any route against the chart: `pieces` draws it, `contact` measures, `findings` reports."""
