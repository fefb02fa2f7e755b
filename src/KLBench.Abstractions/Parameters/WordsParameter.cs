using System.Text.Json;

namespace KLBench;

/// <summary>A list of strings, written with spaces between them, or as a JSON array if any holds a space or a comma.</summary>
public sealed class WordsParameter(string name, string help) : Parameter<IReadOnlyList<string>>(name, help, [])
{
    /// <inheritdoc/>
    public override string TypeName => "words";

    /// <inheritdoc/>
    public override string Range => "words with spaces between, or a JSON array of strings";

    internal override string Format(object value) =>
        $"[{string.Join(',', ((IReadOnlyList<string>)value).Select(word => $"\"{JsonEncodedText.Encode(word)}\""))}]";

    internal override object Parse(string text)
    {
        try
        {
            using JsonDocument? array = text.StartsWith('[') ? JsonDocument.Parse(text) : null;
            string[] words = array?.RootElement.EnumerateArray().Select(word => word.GetString() ?? "").ToArray()
                ?? text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
            return words.Length > 0 || !IsRequired ? words : throw Refuse(text, "at least one word");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw Refuse(text, Range);
        }
    }
}
