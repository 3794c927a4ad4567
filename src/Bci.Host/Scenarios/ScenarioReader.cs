using Bci.CanOpen.Text;
using Bci.Core.Configuration;
using Bci.Gateway.Toml;
using Bci.Host.Platform;
using Bci.Simulation.Changes;

namespace Bci.Host.Scenarios;

/// <summary>Finds, reads and checks scenario files.</summary>
internal static class ScenarioReader
{
    private const int MaxFiles = 10_000;

    /// <summary>A folder stands for its .toml files, and those of the folders in it, in the order of their names.</summary>
    /// <exception cref="ConfigurationException">Any of them is wrong. It names all that are.</exception>
    public static List<Scenario> LoadAll(IEnumerable<string> paths)
    {
        List<Scenario> scenarios = [];
        List<string> problems = [];
        foreach (string path in paths.SelectMany(FilesAt))
        {
            try
            {
                scenarios.Add(Parse(TextFile.Read(path, TomlReader.MaxFileBytes), path));
            }
            catch (Exception failure) when (failure is ConfigurationException || UserFiles.Explain(failure, path) is not null)
            {
                problems.Add(UserFiles.Explain(failure, path) ?? failure.Message);
            }
        }

        return problems is [] ? scenarios : throw new ConfigurationException(string.Join('\n', problems));
    }

    /// <exception cref="ConfigurationException">It is wrong.</exception>
    public static Scenario Parse(string text, string path)
    {
        var toml = new TomlReader(text, path);
        string name = toml.Text("name") ?? Path.GetFileNameWithoutExtension(path);
        var scenario = new Scenario(path, name, PlantPlan.Read(toml), toml.Settings("settings."), ReadSteps(toml));
        toml.RefuseUnknownKeys();
        if (!toml.HasProblems)
        {
            CheckSense(scenario, toml);
        }

        return toml.HasProblems ? throw toml.ToException() : scenario;
    }

    private static IEnumerable<string> FilesAt(string path)
    {
        if (!Directory.Exists(path))
        {
            return [path];
        }

        // Hidden files are what editors and other systems leave beside the real ones.
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = 8,
            MatchCasing = MatchCasing.CaseInsensitive,
        };
        string[] files = [.. Directory.EnumerateFiles(path, "*.toml", options).Take(MaxFiles + 1).Order(StringComparer.Ordinal)];
        return files.Length is > 0 and <= MaxFiles
            ? files
            : throw new ConfigurationException($"{path}: a folder must hold 1 to {MaxFiles} scenarios, named *.toml.");
    }

    private static List<Step> ReadSteps(TomlReader toml)
    {
        List<Step> steps = [];
        foreach ((int index, string key) in toml.Tables("step").Index())
        {
            if (new StepReader(toml, key).Read() is { } step)
            {
                steps.Add(step with { Number = index + 1, Line = toml.LineOf(key) });
            }
        }

        return steps;
    }

    /// <summary>Whatever can be found before a run is, so that no wrong file is met halfway through a set.</summary>
    private static void CheckSense(Scenario scenario, TomlReader toml)
    {
        if (!scenario.Steps.Any(step => step is ExpectStep))
        {
            toml.Refuse("step", "No step has an expect, so this scenario would test nothing. Add one.");
        }

        foreach (SettingConflict conflict in VirtualBench.ConflictsIn(scenario))
        {
            string? key = conflict.Settings.Select(setting => $"settings.{setting.Key}").FirstOrDefault(toml.Has);
            toml.Refuse(key ?? "plant", conflict.Message);
        }

        if (toml.HasProblems)
        {
            return;
        }

        SimulatedPlant plant = new VirtualBench(scenario, seed: 1).Plant;
        foreach (Step step in scenario.Steps)
        {
            if (step is SetStep set && set.Change.WhyNot(plant) is { } problem)
            {
                toml.Refuse($"{step.Key}.set", problem);
            }
            else if (step is CommandStep { String: { } number } && number > scenario.Plant.Bank.Strings)
            {
                toml.Refuse($"{step.Key}.string", $"There is no string {number}. See strings in [plant].");
            }
        }
    }
}
