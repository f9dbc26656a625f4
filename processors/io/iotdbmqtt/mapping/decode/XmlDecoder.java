package io.iotdbmqtt.mapping.decode;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.iotdbmqtt.format.FormatOptions;
import io.iotdbmqtt.format.Payload;
import io.iotdbmqtt.mapping.decode.PayloadValue.Type;
import io.iotdbmqtt.message.RefusedException;
import io.iotdbmqtt.support.Text;
import java.io.StringReader;
import java.nio.charset.Charset;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apiguardian.api.API;

/**
 * An XML document. Attributes and children are an element's members, without their namespaces, and
 * children that share a name are a list. A DTD is refused, so no entity is ever expanded.
 */
@API(status = API.Status.INTERNAL)
public final class XmlDecoder implements Decoder {
  private static final Pattern DECLARED_ENCODING =
      Pattern.compile("<\\?xml[^>]*encoding\\s*=\\s*[\"']([A-Za-z][\\w.-]*)");
  private static final int DECLARATION_LENGTH = 120;

  /** The JDK's own, so that no parser on a host's class path can change what these settings do. */
  private final XMLInputFactory factory = XMLInputFactory.newDefaultFactory();

  public XmlDecoder() {
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
    // Devices use prefixes that they never declare.
    factory.setProperty(XMLInputFactory.IS_NAMESPACE_AWARE, false);
  }

  @Override
  public void decode(DecodeContext message) {
    String text = text(message.payload()).strip();
    if (text.isEmpty()) {
      return;
    }
    try {
      XMLStreamReader xml = factory.createXMLStreamReader(new StringReader(text));
      try {
        readDocument(xml, message);
      } finally {
        xml.close();
      }
    } catch (XMLStreamException e) {
      String cause = String.valueOf(e.getMessage()).replaceFirst("(?s)^.*?Message: ", "");
      String place = e.getLocation() == null ? "" : " in line " + e.getLocation().getLineNumber();
      throw new RefusedException("bad XML" + place + ": " + Text.printable(cause));
    }
  }

  /** The declaration is asked last, because senders write UTF-8 under any other name. */
  private static String text(Payload payload) {
    try {
      return payload.text();
    } catch (RefusedException undecodable) {
      byte[] bytes = payload.bytes();
      Matcher declared =
          DECLARED_ENCODING.matcher(
              new String(bytes, 0, Math.min(bytes.length, DECLARATION_LENGTH), ISO_8859_1));
      if (!declared.find() || !Charset.isSupported(declared.group(1))) {
        throw undecodable;
      }
      FormatOptions options = payload.options().withCharset(declared.group(1));
      return new Payload(bytes, payload.origin(), options).text();
    }
  }

  private static void readDocument(XMLStreamReader xml, DecodeContext message)
      throws XMLStreamException {
    PayloadValue root = PayloadValue.empty(Type.NULL);
    while (xml.hasNext()) {
      int event = xml.next();
      if (event == XMLStreamConstants.DTD) {
        throw new RefusedException("the XML has a DOCTYPE; no DTD and no entity is read");
      }
      if (event == XMLStreamConstants.START_ELEMENT) {
        root = element(xml, 0, message);
      }
    }
    message.emit(root);
  }

  private static PayloadValue element(XMLStreamReader xml, int depth, DecodeContext message)
      throws XMLStreamException {
    message.countValue(depth);
    PayloadValue object = PayloadValue.empty(Type.OBJECT);
    for (int i = 0; i < xml.getAttributeCount(); i++) {
      String prefix = String.valueOf(xml.getAttributePrefix(i));
      String name = xml.getAttributeLocalName(i);
      if (!prefix.equals("xmlns") && !prefix.equals("xsi") && !name.equals("xmlns")) {
        message.countValue(depth);
        object.put(withoutPrefix(name), word(xml.getAttributeValue(i)));
      }
    }
    Map<String, PayloadValue> lists = new LinkedHashMap<>();
    StringBuilder text = new StringBuilder();
    for (int event = xml.next(); event != XMLStreamConstants.END_ELEMENT; event = xml.next()) {
      if (event == XMLStreamConstants.START_ELEMENT) {
        lists
            .computeIfAbsent(withoutPrefix(xml.getLocalName()), n -> PayloadValue.empty(Type.ARRAY))
            .append(element(xml, depth + 1, message));
      } else if (event == XMLStreamConstants.CHARACTERS || event == XMLStreamConstants.CDATA) {
        text.append(xml.getTextCharacters(), xml.getTextStart(), xml.getTextLength());
      } else if (event == XMLStreamConstants.ENTITY_REFERENCE) {
        throw new RefusedException("the XML refers to an entity; no DTD and no entity is read");
      }
    }
    lists.forEach((name, list) -> object.put(name, loneOrAll(list)));
    PayloadValue own = word(text.toString());
    if (object.children().isEmpty()) {
      return own;
    }
    if (own.hasText()) {
      object.setOwnText(own.text());
    }
    return object;
  }

  private static PayloadValue loneOrAll(PayloadValue list) {
    if (list.children().size() > 1) {
      return list;
    }
    list.children().get(0).markLoneElement();
    return list.children().get(0);
  }

  private static PayloadValue word(String text) {
    return text.isBlank()
        ? PayloadValue.empty(Type.NULL)
        : PayloadValue.of(Type.WORD, text.strip());
  }

  private static String withoutPrefix(String name) {
    return name.substring(name.indexOf(':') + 1);
  }
}
