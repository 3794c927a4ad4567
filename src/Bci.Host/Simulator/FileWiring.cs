using System.Text;
using Bci.CanOpen.Links;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Host.Control.Wiring;
using Bci.Simulation.Plant;

namespace Bci.Host.Simulator;

/// <summary>
/// Joins the simulated circuit to files that are named after the controller's lines, for it to use as file: lines.
/// </summary>
internal sealed class FileWiring : IPlantLines, IDisposable
{
    public static readonly Line[] WiredLines =
    [
        Line.MainHigh,
        Line.MainLow,
        Line.Precharge,
        Line.Heater,
        Line.MainHighFeedback,
        Line.MainLowFeedback,
        Line.BusVoltage,
        Line.OnInput,
        Line.OffInput,
        Line.PrechargeInput,
        Line.ResetInput,
    ];

    private static readonly Line[] Outputs = [.. WiredLines.Where(line => line.IsOutput)];
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(10);

    private readonly Dictionary<Line, FileLineDriver> _files;
    private readonly HashSet<Line> _active = [];
    private readonly HashSet<Line> _broken = [];
    private readonly HashSet<Line> _linked = [];
    private readonly Circuit _circuit;
    private readonly Switches _switches;

    public FileWiring(string folder, Circuit circuit, Switches switches)
    {
        _circuit = circuit;
        _switches = switches;
        CreateFiles(folder);
        _files = WiredLines.ToDictionary(line => line, line => new FileLineDriver(Path.Combine(folder, Names.SnakeCase(line))));
    }

    public Action? Switched { get; set; }

    /// <summary>
    /// The file of a sound auxiliary contact is then a link to that of its coil. It must follow within 200 ms, which a
    /// simulator on a busy machine cannot promise otherwise. Only for a folder that nobody else uses.
    /// </summary>
    public bool LinksContacts { get; init; }

    /// <summary>Those that the controller is known to use.</summary>
    public IReadOnlyCollection<Line> UsedLines { get; set; } = WiredLines;

    public double? FalseBusVolts { get; set; }

    /// <summary>Those that are there already stay as they are.</summary>
    public static void CreateFiles(string folder)
    {
        Directory.CreateDirectory(folder);
        foreach (string path in WiredLines.Select(line => Path.Combine(folder, Names.SnakeCase(line))))
        {
            if (!File.Exists(path))
            {
                File.WriteAllText(path, "0\n");
            }
        }
    }

    public bool IsWired(Line line) => WiredLines.Contains(line) && UsedLines.Contains(line);

    public bool IsActive(Line line) => _active.Contains(line);

    public void Press(Line input, bool isDown)
    {
        _files[input].TryWrite(isDown);
        Note(input, isDown);
    }

    public void Overwrite(Line output, bool level) => _files[output].TryWrite(level);

    public void Break(Line line, bool isBroken)
    {
        string path = _files[line].Path;
        if (isBroken && !_broken.Contains(line))
        {
            File.Move(path, $"{path}.broken", overwrite: true);
            _broken.Add(line);
        }
        else if (!isBroken && _broken.Contains(line))
        {
            File.Move($"{path}.broken", path, overwrite: true);
            _broken.Remove(line);
        }
    }

    public TimeSpan Step(TimeSpan now)
    {
        bool hasSwitched = ReadOutputs();
        _switches.MainHigh.Drive(IsActive(Line.MainHigh), now);
        _switches.MainLow.Drive(IsActive(Line.MainLow) || !IsWired(Line.MainLow), now);
        _switches.Precharge.Drive(IsActive(Line.Precharge), now);
        _switches.SwitchHeaters(IsActive(Line.Heater));
        ShowContact(Line.MainHighFeedback, Line.MainHigh, _switches.MainHigh, now);
        ShowContact(Line.MainLowFeedback, Line.MainLow, _switches.MainLow, now);
        ShowVolts(Math.Round(FalseBusVolts ?? _circuit.BusVolts, 1));
        if (hasSwitched)
        {
            Switched?.Invoke();
        }

        // A simulation that has fallen behind would never catch up if it read the files for each moment that it has missed.
        return MonotonicClock.Now + Interval;
    }

    /// <summary>Leaves no line broken and no input held.</summary>
    public void Dispose()
    {
        foreach (Line line in _broken.ToArray())
        {
            Break(line, isBroken: false);
        }

        foreach (Line input in _active.Where(line => !line.IsOutput).ToArray())
        {
            Press(input, isDown: false);
        }
    }

    private bool Note(Line line, bool isActive) => isActive ? _active.Add(line) : _active.Remove(line);

    /// <summary>True if one has changed.</summary>
    private bool ReadOutputs()
    {
        bool hasChanged = false;
        foreach (Line output in Outputs)
        {
            hasChanged |= !_broken.Contains(output) && Note(output, _files[output].Read() == 1);
        }

        return hasChanged;
    }

    private void ShowContact(Line feedback, Line coil, Contactor contactor, TimeSpan now)
    {
        if (_broken.Contains(feedback))
        {
            return;
        }

        bool isClosed = contactor.IsClosed(now);
        bool isLinked = LinksContacts && contactor is { Welds: false, IsStuckOpen: false } && !_broken.Contains(coil);
        if (isLinked ? _linked.Add(feedback) : _linked.Remove(feedback))
        {
            Replace(feedback, isLinked ? coil : null, isClosed);
        }

        if (!isLinked && _files[feedback].Read() != (isClosed ? 1 : 0))
        {
            _files[feedback].TryWrite(isClosed);
        }
    }

    /// <summary>By a link, or by a file of its own. There is no moment without either.</summary>
    private void Replace(Line feedback, Line? coil, bool isClosed)
    {
        string next = $"{_files[feedback].Path}.new";
        if (coil is { } linked)
        {
            File.CreateSymbolicLink(next, Names.SnakeCase(linked));
        }
        else
        {
            File.WriteAllText(next, isClosed ? "1\n" : "0\n");
        }

        File.Move(next, _files[feedback].Path, overwrite: true);
    }

    /// <summary>In place and at a fixed width, so that a reader never finds the file empty.</summary>
    private void ShowVolts(double volts)
    {
        if (_files[Line.BusVoltage].Read() is { } shown && shown != volts)
        {
            using FileStream file = File.Open(_files[Line.BusVoltage].Path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
            file.Write(Encoding.ASCII.GetBytes($"{volts,8:0.0}\n"));
        }
    }
}
