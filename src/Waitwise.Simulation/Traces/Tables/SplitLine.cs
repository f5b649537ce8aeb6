namespace Waitwise.Simulation;

/// <summary>A line, and where its fields are.</summary>
internal readonly ref struct SplitLine(ReadOnlySpan<char> line, List<Range> fields) : IRow
{
    private readonly ReadOnlySpan<char> _line = line;

    public int Count => fields.Count;

    public ReadOnlySpan<char> this[int place] => _line[fields[place]].Trim();

    public string[] ToArray()
    {
        string[] texts = new string[Count];
        for (int i = 0; i < texts.Length; i++)
        {
            texts[i] = this[i].ToString();
        }

        return texts;
    }
}
