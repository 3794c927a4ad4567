using System.Buffers.Binary;
using Bci.Core.Heating;
using Bci.Core.Switching;
using Bci.Core.Text;
using Bci.Gateway.Modules;
using Bci.Host.Interfaces.Api;
using Bci.Host.Interfaces.Reports;

namespace Bci.Host.Interfaces.Modbus;

/// <summary>Answers one Modbus request, which is a function code and its data.</summary>
internal sealed class ModbusResponder(NetworkLink link, bool allowsControl)
{
    private Image? _image;

    /// <summary>Null where there is no watchdog.</summary>
    public Func<int, Task>? FeedWatchdog { get; init; }

    public static int Word(byte[] bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(at));

    public async Task<byte[]> AnswerAsync(byte[] request)
    {
        try
        {
            return request switch
            {
                [3 or 4, _, _, _, _] => Read(request[0], Word(request, 1), Word(request, 3), await link.StatusAsync()),
                [6 or 16, ..] when !allowsControl => Refusal(request[0], ModbusError.IllegalFunction),
                [6, _, _, _, _] or [16, _, _, 0, 1, 2, _, _] => await ConfirmWriteAsync(request),
                [3 or 4 or 6 or 16, ..] => Refusal(request[0], ModbusError.IllegalValue),
                _ => Refusal(request[0], ModbusError.IllegalFunction),
            };
        }
        catch (TimeoutException)
        {
            return Refusal(request[0], ModbusError.DeviceFailure);
        }
    }

    private static byte[] Refusal(byte function, ModbusError error) => [(byte)(function | 0x80), (byte)error];

    private byte[] Read(byte function, int first, int count, StatusReport status)
    {
        Image? image = _image;
        if (image is null || !ReferenceEquals(image.Status, status))
        {
            image = new Image(status, ModbusMap.ValuesOf(status), ModbusMap.DetailsOf(status));
            _image = image;
        }

        RegisterBlock block = first < ModbusMap.FirstDetails ? image.Values : image.Details;
        ModbusError error =
            first < ModbusMap.First ? ModbusError.IllegalAddress : ModbusErrors.OfRead(function, first, count, block.End);
        return error == ModbusError.None ? [function, (byte)(2 * count), .. block.Read(first, count)] : Refusal(function, error);
    }

    private async Task<ModbusError> WriteAsync(int register, int value)
    {
        if (register == ModbusMap.WatchdogRegister && FeedWatchdog is not null)
        {
            await FeedWatchdog(value);
            return ModbusError.None;
        }

        return register switch
        {
            // A PLC that writes its outputs in every cycle needs a value that is no command.
            ModbusMap.CommandRegister when value == 0 => ModbusError.None,
            ModbusMap.CommandRegister when Enum.IsDefined((Command)value) => ErrorOf(
                await link.CommandAsync(Names.SnakeCase((Command)value))),
            ModbusMap.HeaterRegister when Enum.IsDefined((HeaterControl)value) => ErrorOf(
                await link.SetHeaterAsync(Names.SnakeCase((HeaterControl)value))),
            ModbusMap.CommandRegister or ModbusMap.HeaterRegister => ModbusError.IllegalValue,
            _ => ModbusError.IllegalAddress,
        };

        static ModbusError ErrorOf(Answer answer) => answer.Accepted ? ModbusError.None : ModbusError.DeviceFailure;
    }

    private async Task<byte[]> ConfirmWriteAsync(byte[] request)
    {
        ModbusError error = await WriteAsync(Word(request, 1), Word(request, request.Length - 2));
        return error == ModbusError.None ? request[..5] : Refusal(request[0], error);
    }

    private sealed record Image(StatusReport Status, RegisterBlock Values, RegisterBlock Details);
}
