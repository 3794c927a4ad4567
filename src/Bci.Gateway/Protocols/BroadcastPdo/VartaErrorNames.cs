namespace Bci.Gateway.Protocols.BroadcastPdo;

/// <summary>What a module's error codes mean, by one open driver. VARTA's own list was not at hand.</summary>
internal static class VartaErrorNames
{
    private static readonly Dictionary<ulong, string> ByCode = new()
    {
        [1] = "cells too hot in charge",
        [2] = "cells too cold in charge",
        [3] = "charge FET too hot",
        [4] = "cells too hot in discharge",
        [5] = "cells too cold in discharge",
        [6] = "discharge FET too hot",
        [8] = "cell overvoltage",
        [9] = "cell undervoltage",
        [10] = "cell deeply discharged",
        [11] = "cells far apart",
        [13] = "pack overvoltage",
        [15] = "the cells do not add up to the pack's voltage",
        [16] = "module undervoltage",
        [21] = "short circuit in charge",
        [22] = "charge over 65 A",
        [23] = "charge over 85 A",
        [25] = "short circuit in discharge",
        [26] = "discharge over 65 A",
        [27] = "discharge over 85 A",
        [28] = "discharge overcurrent",
        [29] = "current measurement",
        [41] = "voltage reading below its scale",
        [42] = "voltage reading above its scale",
        [43] = "cell temperature sensor high",
        [44] = "cell temperature sensor low",
        [45] = "FET temperature sensor high",
        [46] = "FET temperature sensor low",
        [50] = "charge current sensor",
        [52] = "discharge current sensor",
        [53] = "discharge FET shorted",
        [54] = "charge FET shorted",
        [56] = "discharge locked by temperature",
        [57] = "charge locked by temperature",
        [58] = "overcurrent in recuperation",
        [59] = "cell overvoltage in recuperation",
        [60] = "24 V supply low",
        [61] = "24 V supply high",
        [62] = "no node id",
        [63] = "node id used twice",
        [64] = "wrong parameters",
        [65] = "measuring chip does not answer",
        [66] = "measuring chip fails its self-test",
        [67] = "measuring chip at full scale",
        [68] = "temperature multiplexer fails its self-test",
    };

    public static string Of(ulong code) => ByCode.GetValueOrDefault(code, "not known");
}
