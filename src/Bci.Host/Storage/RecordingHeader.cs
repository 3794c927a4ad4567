using System.IO.Compression;
using System.Text.Json;
using System.Text.Json.Serialization;
using Bci.CanOpen;
using Bci.CanOpen.Frames;
using Bci.Core.Configuration;
using Bci.Core.Faults;
using Bci.Core.Text;
using Bci.Core.Wiring;
using Bci.Gateway.Profiles;
using Bci.Gateway.Recording;
using Bci.Gateway.Setup;
using Bci.Gateway.Toml;
using Bci.Gateway.Wires;

namespace Bci.Host.Storage;

/// <summary>What a flight recording says of its alarm, and of what only a restart can change. It holds no secret.</summary>
internal sealed record RecordingHeader(
    int Format,
    string Version,
    string Alarm,
    string ProfileName,
    ProfileSource Profile,
    string Mode,
    int NodeId,
    int Bitrate,
    int[] Ignored,
    string[] Lines,
    bool Listens = false,
    RecordedGroup[]? Groups = null)
{
    public const int MaxPackedBytes = 8 << 20;

    private const int PresentFormat = 1;
    private const int MaxBytes = 64 << 20;

    /// <summary>Null for a profile that was not read from a text.</summary>
    public static RecordingHeader? Of(Installation installation, Fault alarm) =>
        installation is { Role: Role.Control, Profile.Source: { } source }
        && installation.Groups.All(group => group.Bus.Profile.Source is not null)
            ? new(
                PresentFormat,
                ProductInfo.Version,
                FaultTable.Of(alarm).Code,
                installation.Profile.Name,
                source,
                Names.SnakeCase(installation.Mode),
                installation.MasterNodeId,
                installation.MasterBitsPerSecond,
                [.. installation.IgnoredBatteries],
                [.. installation.Lines.Select(wired => Names.SnakeCase(wired.Line))],
                installation.Listens,
                installation.Groups is [] ? null : [.. installation.Groups.Select(RecordedGroup.Of)])
            : null;

    /// <exception cref="InvalidDataException">It is damaged, or of a later version.</exception>
    public static RecordingHeader Unpack(MemoryStream packed)
    {
        try
        {
            packed.Position = 0;
            using var text = new MemoryStream();
            using var gzip = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
            byte[] chunk = new byte[64 << 10];
            while (text.Length < MaxBytes && gzip.Read(chunk) is > 0 and var count)
            {
                text.Write(chunk, 0, count);
            }

            RecordingHeader header = JsonSerializer.Deserialize(text.ToArray(), HeaderJson.Default.RecordingHeader)!;
            bool isPossible = header is { Format: PresentFormat, Bitrate: > 0 } && Names.Parse<Mode>(header.Mode) is not null;
            RecordedGroup[] groups = header.Groups ?? [];
            isPossible &= groups.Length <= PortList.MaxGroups && groups.All(group => group.IsPossible());
            return isPossible ? header : throw new JsonException();
        }
        catch (Exception failure) when (failure is JsonException or InvalidDataException)
        {
            throw new InvalidDataException("The head of this recording is damaged, or from a later version of bci.");
        }
    }

    /// <summary>As compressed JSON, eight bytes to a note.</summary>
    public IEnumerable<CanFrame> Pack()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            JsonSerializer.Serialize(gzip, this, HeaderJson.Default.RecordingHeader);
        }

        return packed.ToArray().Chunk(8).Select(bytes => new Note(NoteKind.Header, bytes.Length, LittleEndian.Read(bytes)).Frame);
    }

    /// <param name="other">Counts in place of the recorded profile.</param>
    /// <exception cref="ConfigurationException">The recorded profile is wrong.</exception>
    public Installation ToInstallation(BatteryProfile? other) =>
        new(other ?? ProfileReader.Read(Profile.Toml, $"{ProfileName}.toml", _ => Profile.Eds), [])
        {
            Mode = Names.Parse<Mode>(Mode)!.Value,
            MasterNodeId = NodeId,
            MasterBitsPerSecond = Bitrate,
            IgnoredBatteries = Ignored,
            Listens = Listens,
            Groups = [.. Groups?.Select((group, position) => group.ToGroup(Port.FirstGroup + position)) ?? []],
            AssumesContactors = Lines.Contains(Names.SnakeCase(Line.MainHigh)),
        };
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(RecordingHeader))]
internal sealed partial class HeaderJson : JsonSerializerContext;
