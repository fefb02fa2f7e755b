namespace KLBench.Hosting;

/// <summary>A plugin that could not be loaded.</summary>
/// <param name="Path">Its file or folder.</param>
/// <param name="Cause">What is wrong with it.</param>
public sealed record PluginFault(string Path, string Cause);
