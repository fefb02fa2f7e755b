using System.Text;

namespace KLBench.Formats;

/// <summary>Numbers names in the order that they are declared.</summary>
internal sealed class NameTable
{
    private readonly OrderedDictionary<string, int> numbers = [];

    public int Count => numbers.Count;

    public IReadOnlyList<string> Names => numbers.Keys;

    /// <summary>The bytes of the longest name that is more than one plain word; 0 if there is none.</summary>
    public int LongestPhrase { get; private set; }

    /// <summary>False if the name is there already.</summary>
    public bool Add(string name)
    {
        bool isPhrase = name.Any(letter => char.IsWhiteSpace(letter) || "{}()[],;|=%/".Contains(letter));
        LongestPhrase = Math.Max(LongestPhrase, isPhrase ? Encoding.UTF8.GetByteCount(name) : 0);
        return numbers.TryAdd(name, numbers.Count);
    }

    public int? Find(string name) => numbers.TryGetValue(name, out int number) ? number : null;
}
