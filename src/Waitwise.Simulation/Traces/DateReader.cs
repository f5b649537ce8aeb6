namespace Waitwise.Simulation;

/// <summary>Puts one column's dates on a common clock, and learns from them whether the day or the month comes first.</summary>
internal sealed class DateReader(TraceOptions options)
{
    private const string GiveOrder = "--date-order day-first or month-first (TraceOptions.DateOrder)";

    private DateOrder? _order = options.DateOrder;
    private bool? _hasOffsets;

    /// <returns>Seconds since the year 1, or null if the date reads two ways and a later row may settle which.</returns>
    public decimal? Read(in Timestamp time, bool isLastChance)
    {
        if ((time.Order ?? FindOrder(time, isLastChance)) is not { } order)
        {
            return null;
        }

        var date = time.ToDate(order) ?? throw new BadValueException(time.Order is null
            ? $"There is no such date when the {(order == DateOrder.DayFirst ? "day" : "month")} comes first. Write every date in the same order."
            : "There is no such date. Correct it.");
        return (date.DayNumber * 86_400L) - FindOffset(time, date) + time.TimeOfDay;
    }

    private DateOrder? FindOrder(in Timestamp time, bool isLastChance)
    {
        if (time.Year < 100 && options.DateOrder is null)
        {
            throw new BadValueException($"With a year of two digits, any part of this date may be the year. If it is the last, give {GiveOrder}; otherwise write all four digits.");
        }

        _order ??= time.First > 12 ? DateOrder.DayFirst : time.Second > 12 ? DateOrder.MonthFirst : null;
        if (_order is null && isLastChance && time.IsDotted)
        {
            _order = DateOrder.DayFirst;
        }

        return _order ?? (time.First == time.Second ? DateOrder.DayFirst
            : isLastChance ? throw new BadValueException($"The day or the month may come first, and no other date settles it. Give {GiveOrder}.")
            : null);
    }

    private int FindOffset(in Timestamp time, DateOnly date)
    {
        if (options.TimeZone is not { } zone)
        {
            _hasOffsets ??= time.Offset is not null;
            return _hasOffsets == time.Offset is not null
                ? time.Offset ?? 0
                : throw new BadValueException("Some times have an offset from UTC and some do not. Give the zone of the others with --time-zone (TraceOptions.TimeZone).");
        }

        if (time.Offset is { } offset)
        {
            return offset;
        }

        var local = date.ToDateTime(TimeOnly.MinValue).AddSeconds(Math.Min((int)time.TimeOfDay, 86_399));
        return zone.IsInvalidTime(local) || zone.IsAmbiguousTime(local)
            ? throw new BadValueException($"The clocks of {zone.Id} changed then, so this time happened twice or never. Export the times in UTC or with their offsets.")
            : (int)zone.GetUtcOffset(local).TotalSeconds;
    }
}
