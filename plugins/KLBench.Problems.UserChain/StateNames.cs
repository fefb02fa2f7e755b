using KLBench.Formats;

namespace KLBench.Problems.UserChain;

/// <summary>Numbers a component's states in the order that they are first named.</summary>
internal sealed class StateNames
{
    private readonly OrderedDictionary<string, int> numbers = [];

    public int Count => numbers.Count;

    public string this[int state] => numbers.GetAt(state).Key;

    public bool Add(string name) => numbers.TryAdd(name, numbers.Count);

    public int Find(string name, Place place)
    {
        const int MostSuggestions = 2000;
        const int MostListed = 12;
        if (numbers.TryGetValue(name, out int state))
        {
            return state;
        }

        string message = Spelling.Unknown("state", name, numbers.Keys.Take(MostSuggestions)).Message;
        bool listsTooMany = Count > MostListed && !message.EndsWith('?');
        throw place.Error(listsTooMany ? $"Unknown state '{name}'. It is not in 'states', or has no row of its own." : message);
    }
}
