using System.Diagnostics;
using System.Text.Json.Nodes;

namespace KLBench.Traps;

/// <summary>What one solver made of one trap, with default settings.</summary>
/// <param name="Solver">Its name.</param>
/// <param name="Status">As it is printed.</param>
/// <param name="IsExact">Whether it said so.</param>
/// <param name="Error">Its log Z less the truth.</param>
/// <param name="StandardError">The one that it gave.</param>
/// <param name="HasFalseBound">Whether the truth lies outside its bounds.</param>
internal sealed record Attempt(
    string Solver, string Status, bool IsExact, double? Error, double? StandardError, bool HasFalseBound)
{
    private const double Rounding = 1e-6;

    public double Seconds { get; init; }

    public string? Message { get; init; }

    public bool IsConverged => Status == "converged";

    public bool IsRight => IsWithin(0.1);

    /// <summary>Whether it made a claim that is untrue. A standard error is a claim, whatever the status.</summary>
    public bool IsFalse => HasFalseBound || Status is "crashed" or "infeasible" || (IsExact && !IsWithin(Rounding))
        || ((IsConverged || StandardError is not null) && !IsWithin(Math.Max(0.05, 5 * StandardError ?? 0)));

    public static Attempt Make(Trap trap, string solver)
    {
        string tool = Path.Combine(AppContext.BaseDirectory, "klbench.dll");
        var start = new ProcessStartInfo("dotnet", [tool, "solve", .. trap.Words, "--solver", solver, "--json"])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        JsonNode json = output.Length > 0 ? JsonNode.Parse(output)! : throw new InvalidDataException(errors.Result);
        return new Attempt(
            solver,
            (string)json["status"]!,
            (bool)json["exact"]!,
            (double?)json["logZ"] - trap.LogZ,
            (double?)json["standardErrors"]?["logZ"],
            (double?)json["logZLower"] > trap.LogZ + Rounding || (double?)json["logZUpper"] < trap.LogZ - Rounding)
        {
            Seconds = (double?)json["cpuSeconds"] ?? 0,
            Message = (string?)json["message"],
        };
    }

    public override string ToString() =>
        $"{Solver,-13} {(IsExact ? "exact" : Status),-13} off by {Error,9:F4} ± {StandardError,6:F4} in {Seconds,4:F1} s"
        + (IsFalse ? " FALSE" : "") + (IsConverged ? "" : $"  {Message}");

    private bool IsWithin(double nats) => Math.Abs(Error ?? double.NaN) <= nats;
}
