namespace Waitwise.Simulation;

/// <summary>What the reader assumed or left out, each thing once.</summary>
internal sealed class NoteList
{
    private readonly List<string> _notes = [];

    public void Add(string note)
    {
        if (!_notes.Contains(note))
        {
            _notes.Add(note);
        }
    }

    public string[] ToArray() => [.. _notes];
}
