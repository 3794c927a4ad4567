namespace Bci.Gateway;

/// <summary>Keeps one <see cref="Core.Battery"/> up to date.</summary>
internal interface IBatteryDriver
{
    Battery Battery { get; }

    HeaterSwitch? Heater => null;

    IEnumerable<SdoTask> Tasks => [];

    /// <summary>Restarts the battery, where that can be done.</summary>
    void Reset()
    {
    }

    /// <summary>Takes a frame that bears this battery's id. False if it is malformed.</summary>
    bool Receive(in CanFrame frame, TimeSpan now);
}
