using System.Globalization;
using System.Text;
using System.Xml;

namespace Bci.Host.Scenarios;

/// <summary>The results in the XML that build servers read.</summary>
internal static class JUnitFile
{
    public static void Write(Stream file, TestReport report)
    {
        var settings = new XmlWriterSettings { Indent = true, Encoding = new UTF8Encoding() };
        using var xml = XmlWriter.Create(file, settings);
        xml.WriteStartElement("testsuites");
        WriteTotals(xml, report);
        xml.WriteStartElement("testsuite");
        WriteTotals(xml, report);
        foreach (ScenarioResult result in report.Scenarios)
        {
            WriteCase(xml, result);
        }

        xml.WriteEndDocument();
    }

    private static void WriteTotals(XmlWriter xml, TestReport report)
    {
        Attribute(xml, "name", "bci test");
        Attribute(xml, "tests", $"{report.Scenarios.Count}");
        Attribute(xml, "failures", $"{report.Failed}");
        Attribute(xml, "errors", "0");
        Attribute(xml, "skipped", $"{report.Skipped}");
        Attribute(xml, "time", Seconds(report.Scenarios.Sum(result => result.TimeS)));
    }

    private static void WriteCase(XmlWriter xml, ScenarioResult result)
    {
        xml.WriteStartElement("testcase");
        Attribute(xml, "name", result.Name);
        Attribute(xml, "classname", Path.GetFileNameWithoutExtension(result.File));
        Attribute(xml, "file", result.File);
        Attribute(xml, "time", Seconds(result.TimeS));
        if (result.Verdict != Verdict.Passed)
        {
            xml.WriteStartElement(result.Verdict == Verdict.Failed ? "failure" : "skipped");
            Attribute(xml, "message", result.Explanation);
            xml.WriteString(Legal(string.Join('\n', result.Events.Select(each => $"{each}").Prepend(result.Explanation))));
            xml.WriteEndElement();
        }

        xml.WriteEndElement();
    }

    private static void Attribute(XmlWriter xml, string name, string value) => xml.WriteAttributeString(name, Legal(value));

    private static string Seconds(double seconds) => seconds.ToString("0.000", CultureInfo.InvariantCulture);

    /// <summary>XML has no way to write some characters.</summary>
    private static string Legal(string text) =>
        string.Concat(
            text.EnumerateRunes().Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? $"{rune}" : "?"));
}
