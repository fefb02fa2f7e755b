using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace KLBench.Cli;

internal static class JsonPrinter
{
    // The output is not HTML, so λ and quotes can stay as they are.
    private static readonly JsonSerializerOptions Options = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static void Print(Terminal terminal, JsonNode json) => terminal.Out.WriteLine(json.ToJsonString(Options));
}
