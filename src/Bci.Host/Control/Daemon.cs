using Microsoft.AspNetCore.Builder;
using Serilog;

namespace Bci.Host;

/// <summary>Starts the daemon's parts in a safe order, and stops them in the reverse one.</summary>
internal sealed record Daemon(DaemonConfiguration Configuration, ControlThread Control, BackOffice Office, FlightRecorder Recorder, Wording Wording, ILogger Log)
{
    private static readonly TimeSpan LongestFarewell = TimeSpan.FromSeconds(3);

    /// <summary>Where HTTP is served.</summary>
    public Uri Url { get; private set; } = null!;

    /// <exception cref="IOException">Another daemon has the state directory, the contactors or the HTTP port.</exception>
    public static async Task RunAsync(DaemonConfiguration configuration, ILogger log, Action<Daemon> started, CancellationToken stop)
    {
        // First of all: a second daemon must not open the contactors of the first.
        using IDisposable? directoryLock = Exclusion.OfStateDirectory(configuration.StateDirectory);
        using IDisposable? contactorLock = Exclusion.OfMainHigh(configuration.Installation);
        var frames = new FrameRing();
        using var control = new ControlThread(configuration, frames);
        var recorder = new FlightRecorder(Path.Combine(configuration.StateDirectory, "recordings"), frames, TimeProvider.System, log);
        var wording = new Wording(configuration.Installation.Profile, port => control.Ports[(int)port].Problem);
        using var office = new BackOffice(configuration, control, wording, recorder.NoteAlarm, log);
        var daemon = new Daemon(configuration, control, office, recorder, wording, log);

        await using WebApplication host = WebHost.Build(daemon);
        await host.StartAsync(CancellationToken.None);
        daemon.Url = new Uri(host.Urls.First());
        await daemon.SuperviseAsync(started, stop);

        using var farewell = new CancellationTokenSource(LongestFarewell);
        await host.StopAsync(farewell.Token);
    }

    /// <summary>What a status shows or a command confirms has been stored by the time it is told, unless the disk hangs.</summary>
    public async Task<T> AfterStoringAsync<T>(Task<T> asked)
    {
        T answer = await asked;
        await Office.Journal.SettleAsync();
        return answer;
    }

    private async Task SuperviseAsync(Action<Daemon> started, CancellationToken stop)
    {
        AppDomain.CurrentDomain.UnhandledException += OpenBeforeDying;
        Control.Start(Configuration.Installation, Office.Settings.Current, Office.Stored, Office);
        try
        {
            using CancellationTokenRegistration stopping = stop.Register(Control.Stop);
            started(this);
            Office.SaveEverything(await Control.Ended);
        }
        finally
        {
            OpenBeforeDying(this, EventArgs.Empty);
            AppDomain.CurrentDomain.UnhandledException -= OpenBeforeDying;
        }

        void OpenBeforeDying(object sender, EventArgs failure)
        {
            Control.Stop();
            Task.WaitAny([Control.Ended], LongestFarewell);
        }
    }
}
