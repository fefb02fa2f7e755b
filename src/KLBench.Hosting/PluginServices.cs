using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;

namespace KLBench.Hosting;

/// <summary>What plugins' constructors are given. The container is slow to build, so it waits for one that needs it.</summary>
internal sealed class PluginServices(ISolverSource solvers) : IDisposable
{
    private readonly List<IDisposable> owned = [];
    private (IServiceCollection Descriptions, IServiceProvider Provider)? common;

    /// <summary>The way to make each of an assembly's plugins.</summary>
    public Func<Type, IPlugin> For(PluginAssembly assembly)
    {
        if (assembly.Registrations.Length == 0)
        {
            return type => CreateDirectly(type) ?? CreateWith(Common().Provider, type);
        }

        IServiceProvider own = OwnContainer(assembly);
        return type => CreateWith(own, type);
    }

    public void Dispose() => owned.ForEach(container => container.Dispose());

    private static IPlugin CreateWith(IServiceProvider services, Type type) =>
        (IPlugin)ActivatorUtilities.CreateInstance(services, type);

    /// <summary>Null unless it has one constructor, which takes nothing but the solvers.</summary>
    private IPlugin? CreateDirectly(Type type) => type.GetConstructors() is not [ConstructorInfo only]
        ? null
        : only.GetParameters() switch
        {
            [] => (IPlugin)only.Invoke([]),
            [var parameter] when parameter.ParameterType == typeof(ISolverSource) => (IPlugin)only.Invoke([solvers]),
            _ => null,
        };

    /// <summary>So that its services cannot replace another plugin's.</summary>
    private ServiceProvider OwnContainer(PluginAssembly assembly)
    {
        IServiceCollection services = new ServiceCollection().Add(Common().Descriptions);
        Array.ForEach(assembly.Registrations, register => register.Invoke(null, [services]));
        ServiceProvider container = services.BuildServiceProvider();
        owned.Insert(owned.Count - 1, container);
        return container;
    }

    private (IServiceCollection Descriptions, IServiceProvider Provider) Common()
    {
        if (common is null)
        {
            // The empty builder reads no configuration files and logs nothing to the console.
            var settings = new HostApplicationBuilderSettings { ContentRootPath = AppContext.BaseDirectory };
            HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(settings);
            builder.Services.AddSingleton(solvers);
            IHost host = builder.Build();
            owned.Add(host);
            common = (builder.Services, host.Services);
        }

        return common.Value;
    }
}
