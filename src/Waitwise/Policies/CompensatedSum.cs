namespace Waitwise.Policies;

/// <summary>A Kahan sum: its error does not grow with the number of terms.</summary>
internal struct CompensatedSum
{
    private double _lost;

    public double Value { get; private set; }

    public void Add(double term)
    {
        double corrected = term - _lost;
        double sum = Value + corrected;
        _lost = sum - Value - corrected;
        Value = sum;
    }
}
