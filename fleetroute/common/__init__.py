"""What every stage uses: array types, kernels, geodesy, progress and the wording of messages."""
