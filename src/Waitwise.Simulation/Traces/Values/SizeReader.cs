namespace Waitwise.Simulation;

/// <summary>Reads a column of sizes as seconds.</summary>
internal sealed class SizeReader(NumberReader numbers)
{
    public const string GiveUnit = "--size-unit (TraceOptions.SizeUnit)";

    public NumberReader Numbers => numbers;

    /// <summary>Whether a bare number of no stated unit was taken for seconds.</summary>
    public bool HasAssumedUnit { get; private set; }

    /// <returns>Null if the text reads two ways and a later row may settle which.</returns>
    public double? Read(ReadOnlySpan<char> text, TraceUnit? unit)
    {
        if (numbers.TryRead(text, out decimal? size))
        {
            HasAssumedUnit |= unit is null && size > 0;
            size = size is { } count && unit is { } stated ? stated.ToSeconds(count) : size;
        }
        else if (!DurationReader.TryRead(text, numbers, out size))
        {
            throw new BadValueException(
                "This is not a size. Write how long the job ran, such as 0.25, 250ms or 00:00:00.250, or leave the row out with --where.");
        }

        return size switch
        {
            null => null,
            < 0 => throw new BadValueException("A size cannot be negative. Correct it, or leave the row out with --where COLUMN!=VALUE."),
            > TraceLimits.Size => throw new BadValueException($"A size may be at most 1e15 seconds. Correct it, or give the column's unit with {GiveUnit}."),
            _ => Math.Abs((double)size),
        };
    }
}
