package dev.platter.view;

import java.io.IOException;
import java.io.StringWriter;
import java.util.Locale;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/** Writes a picture. Whatever text it is given stays text. */
public final class Svg {
  /** Draws on a white ground. */
  public interface Drawing {
    void on(Svg svg) throws XMLStreamException;
  }

  private final XMLStreamWriter xml;

  private Svg(XMLStreamWriter xml) {
    this.xml = xml;
  }

  public static String draw(int width, int height, Drawing drawing) throws IOException {
    StringWriter text = new StringWriter();
    try {
      Svg svg = new Svg(XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(text));
      svg.start(
          "svg",
          "xmlns",
          "http://www.w3.org/2000/svg",
          "width",
          width,
          "height",
          height,
          "viewBox",
          "0 0 " + width + " " + height,
          "font-family",
          "sans-serif",
          "font-size",
          14);
      svg.shape("rect", "width", "100%", "height", "100%", "fill", "white");
      drawing.on(svg);
      svg.end();
      svg.xml.flush();
    } catch (XMLStreamException e) {
      throw new IOException("cannot draw the picture: " + e.getMessage(), e);
    }
    return text.toString();
  }

  /** Cuts a text short, with an ellipsis, if it has more characters than this. */
  public static String shortened(String text, int most) {
    return text.codePointCount(0, text.length()) > most
        ? text.substring(0, text.offsetByCodePoints(0, most - 1)) + "\u2026"
        : text;
  }

  /** The attributes are names and values in turn. */
  public void shape(String element, Object... attributes) throws XMLStreamException {
    start(element, attributes);
    end();
  }

  /** Likewise, with words that a viewer shows under the pointer. */
  public void titled(String title, String element, Object... attributes) throws XMLStreamException {
    start(element, attributes);
    start("title");
    xml.writeCharacters(Terminal.plain(title));
    xml.writeEndElement();
    end();
  }

  public void text(double x, double y, int size, String words) throws XMLStreamException {
    start("text", "x", x, "y", y, "font-size", size, "fill", "#0f172a");
    xml.writeCharacters(Terminal.plain(words));
    end();
  }

  private void start(String element, Object... attributes) throws XMLStreamException {
    xml.writeStartElement(element);
    for (int i = 0; i < attributes.length; i += 2) {
      Object value = attributes[i + 1];
      xml.writeAttribute(
          attributes[i].toString(),
          value instanceof Double number
              ? String.format(Locale.ROOT, "%.1f", number)
              : value.toString());
    }
  }

  private void end() throws XMLStreamException {
    xml.writeEndElement();
    xml.writeCharacters("\n");
  }
}
