package io.iotdbmqtt.bridge;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.iotdbmqtt.support.Text;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.net.URLDecoder;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;

/**
 * The client's side of a WebSocket (RFC 6455) as two streams of bytes. A frame is read piece by
 * piece, because one frame can hold a message that is too large for the heap.
 */
final class WebSocketStreams {
  private static final int MAX_RESPONSE_BYTES = 65_536;
  private static final int FINAL = 0x80;
  private static final int MASKED = 0x80;
  private static final int BINARY = 2;
  private static final int CLOSE = 8;
  private static final int PING = 9;
  private static final int PONG = 10;
  private static final int TWO_BYTE_LENGTH = 126;
  private static final int EIGHT_BYTE_LENGTH = 127;

  private final SecureRandom random = new SecureRandom();
  private final DataInputStream in;
  private final OutputStream out;
  private long leftInFrame;

  /** Makes the opening handshake. */
  WebSocketStreams(InputStream in, OutputStream out, BrokerUrl url) throws IOException {
    this.in = new DataInputStream(in);
    this.out = out;
    out.write(upgradeRequest(url).getBytes(UTF_8));
    out.flush();
    String status = readResponse().lines().findFirst().orElse("");
    if (!status.matches("HTTP/\\S+ 101\\b.*")) {
      throw new ProtocolException("It refuses the WebSocket: " + Text.printable(status));
    }
  }

  InputStream input() {
    return new InputStream() {
      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
      }

      @Override
      public int read(byte[] to, int offset, int length) throws IOException {
        if (!awaitData()) {
          return -1;
        }
        int count = in.read(to, offset, (int) Math.min(length, leftInFrame));
        leftInFrame -= Math.max(0, count);
        return count;
      }
    };
  }

  /** Each write is one frame. */
  OutputStream output() {
    return new OutputStream() {
      @Override
      public void write(int one) throws IOException {
        writeFrame(BINARY, new byte[] {(byte) one});
      }

      @Override
      public void write(byte[] from, int offset, int length) throws IOException {
        writeFrame(BINARY, Arrays.copyOfRange(from, offset, offset + length));
      }
    };
  }

  private String upgradeRequest(BrokerUrl url) {
    Base64.Encoder base64 = Base64.getEncoder();
    StringBuilder request =
        new StringBuilder("GET " + url.path() + " HTTP/1.1\r\n")
            .append("Host: " + url.address() + "\r\n")
            .append("Upgrade: websocket\r\nConnection: Upgrade\r\n")
            .append("Sec-WebSocket-Version: 13\r\nSec-WebSocket-Protocol: mqtt\r\n")
            .append("Sec-WebSocket-Key: " + base64.encodeToString(randomBytes(16)) + "\r\n");
    String login = url.userInfo();
    if (login != null) {
      byte[] decoded = URLDecoder.decode(login.replace("+", "%2B"), UTF_8).getBytes(UTF_8);
      request.append("Authorization: Basic " + base64.encodeToString(decoded) + "\r\n");
    }
    return request + "\r\n";
  }

  private String readResponse() throws IOException {
    ByteArrayOutputStream response = new ByteArrayOutputStream();
    int lastFour = 0;
    while (lastFour != 0x0d0a0d0a && response.size() < MAX_RESPONSE_BYTES) {
      lastFour = lastFour << 8 | in.readUnsignedByte();
      response.write(lastFour);
    }
    return response.toString(ISO_8859_1);
  }

  /** Passes over control frames. False once the server has closed the WebSocket. */
  private boolean awaitData() throws IOException {
    while (leftInFrame == 0) {
      int opcode = in.readUnsignedByte() & 0x0f;
      int second = in.readUnsignedByte();
      long length =
          switch (second) {
            case TWO_BYTE_LENGTH -> in.readUnsignedShort();
            case EIGHT_BYTE_LENGTH -> in.readLong();
            default -> second;
          };
      if (second >= MASKED || length < 0 || (opcode >= CLOSE && length >= TWO_BYTE_LENGTH)) {
        throw new ProtocolException("It sent a malformed WebSocket frame");
      }
      switch (opcode) {
        case CLOSE -> {
          return false;
        }
        case PING -> writeFrame(PONG, in.readNBytes((int) length));
        case PONG -> in.skipNBytes(length);
        default -> leftInFrame = length;
      }
    }
    return true;
  }

  private synchronized void writeFrame(int opcode, byte[] data) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream frame = new DataOutputStream(bytes);
    frame.write(FINAL | opcode);
    if (data.length < TWO_BYTE_LENGTH) {
      frame.write(MASKED | data.length);
    } else if (data.length <= 0xffff) {
      frame.write(MASKED | TWO_BYTE_LENGTH);
      frame.writeShort(data.length);
    } else {
      frame.write(MASKED | EIGHT_BYTE_LENGTH);
      frame.writeLong(data.length);
    }
    byte[] mask = randomBytes(4);
    frame.write(mask);
    for (int i = 0; i < data.length; i++) {
      frame.write(data[i] ^ mask[i % mask.length]);
    }
    bytes.writeTo(out);
    out.flush();
  }

  private byte[] randomBytes(int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }
}
