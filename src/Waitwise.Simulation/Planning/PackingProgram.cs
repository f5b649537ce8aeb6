namespace Waitwise.Simulation.Planning;

/// <summary>The optimum of: maximise gains·x, subject to rows·x ≤ limits and x ≥ 0.</summary>
/// <param name="Amounts">The best x.</param>
/// <param name="Prices">What one more unit of each limit would gain.</param>
internal sealed record PackingProgram(double[] Amounts, double[] Prices)
{
    private const double Negligible = 1e-11;

    /// <summary>The simplex method, with Bland's rule so that it cannot cycle. No limit may be negative, which makes x = 0 a start.</summary>
    public static PackingProgram Solve(IReadOnlyList<double> gains, IReadOnlyList<double[]> rows, IReadOnlyList<double> limits)
    {
        int variables = gains.Count;
        int last = variables + rows.Count;
        double[][] table = [.. rows.Select((row, i) => (double[])[.. row, .. rows.Select((_, j) => i == j ? 1.0 : 0), limits[i]])];
        double[] costs = [.. gains.Select(gain => -gain), .. new double[rows.Count + 1]];
        int[] basis = [.. Enumerable.Range(variables, rows.Count)];
        for (int steps = 0; steps < 100 * last && Array.FindIndex(costs, 0, last, cost => cost < -Negligible) is >= 0 and var entering; steps++)
        {
            int leaving = Enumerable.Range(0, table.Length)
                .Where(i => table[i][entering] > Negligible)
                .OrderBy(i => (Math.Max(0, table[i][last]) / table[i][entering], basis[i]))
                .FirstOrDefault(-1);
            if (leaving < 0)
            {
                // Callers' programs are bounded, so this gain is a rounding error.
                costs[entering] = 0;
                continue;
            }

            Pivot([.. table, costs], table[leaving], entering);
            basis[leaving] = entering;
        }

        return new PackingProgram(
            [.. Enumerable.Range(0, variables).Select(j => Array.IndexOf(basis, j) is >= 0 and var i ? Math.Max(0, table[i][last]) : 0)],
            costs[variables..last]);
    }

    private static void Pivot(double[][] rows, double[] pivotRow, int column)
    {
        double pivot = pivotRow[column];
        foreach (ref double cell in pivotRow.AsSpan())
        {
            cell /= pivot;
        }

        foreach (double[] row in rows.Where(row => row != pivotRow))
        {
            double factor = row[column];
            for (int j = 0; j < row.Length; j++)
            {
                row[j] -= factor * pivotRow[j];
            }
        }
    }
}
