using System.Globalization;

namespace KLBench;

/// <summary>The declaration of one setting of a solver or a problem.</summary>
public abstract class Parameter
{
    private protected Parameter(string name, string help)
    {
        Name = name;
        Help = help;
    }

    /// <summary>The long name, under which values are stored.</summary>
    public string Name { get; }

    /// <summary>One sentence on what it means.</summary>
    public string Help { get; }

    /// <summary>A second name, such as a symbol from the literature. Case matters.</summary>
    public string? Alias { get; init; }

    /// <summary>For a default that depends on other settings: the rule, in words.</summary>
    public string? DefaultRule { get; init; }

    /// <summary>Whether it has no default, and must be given.</summary>
    public bool IsRequired { get; init; }

    /// <summary>The kind of value: such as integer, number or choice.</summary>
    public abstract string TypeName { get; }

    /// <summary>The values allowed, in words.</summary>
    public abstract string Range { get; }

    /// <summary>The default as a user would write it, or the rule that gives it.</summary>
    public string DefaultText => IsRequired ? "required" : DefaultRule ?? Format(DefaultValue);

    internal abstract object DefaultValue { get; }

    internal abstract object Parse(string text);

    internal virtual string Format(object value) => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    private protected InputException Refuse(string text, string expectation) =>
        new($"{Name}={text}: {Name} must be {expectation}.");
}

/// <summary>A setting whose value is a <typeparamref name="T"/>.</summary>
public abstract class Parameter<T> : Parameter
    where T : notnull
{
    private protected Parameter(string name, string help, T fallback)
        : base(name, help) => Default = fallback;

    /// <summary>The value when the user gives none.</summary>
    public T Default { get; init; }

    internal override object DefaultValue => Default;
}
