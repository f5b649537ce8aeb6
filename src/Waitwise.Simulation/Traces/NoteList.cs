namespace Waitwise.Simulation;

/// <summary>What the reader assumed or left out, each thing once.</summary>
internal sealed class NoteList
{
    private readonly List<(string Text, bool IsOnlyScale)> _notes = [];

    /// <param name="note">Sentences to show to the user.</param>
    /// <param name="isOnlyScale">Whether it stops mattering once the sizes are scaled to a utilization.</param>
    public void Add(string note, bool isOnlyScale = false)
    {
        if (!_notes.Contains((note, isOnlyScale)))
        {
            _notes.Add((note, isOnlyScale));
        }
    }

    public string[] ToArray(bool withScale = true) => [.. _notes.Where(note => withScale || !note.IsOnlyScale).Select(note => note.Text)];
}
