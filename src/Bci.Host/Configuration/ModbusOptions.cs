using System.Net;

namespace Bci.Host.Configuration;

internal sealed record ModbusOptions(IPEndPoint Listen, bool AllowsControl, TimeSpan? Watchdog = null);
