package io.iotdbmqtt.broker.security;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.primitives.Bytes;
import io.iotdbmqtt.settings.MqttSettings;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;

/**
 * Reads a certificate chain and its key as OpenSSL writes them. Netty's reader takes neither {@code
 * RSA PRIVATE KEY} nor {@code EC PRIVATE KEY}, and does not notice a key of another certificate.
 * Bouncy Castle would add three large jars for this alone.
 */
final class PemKeyReader {
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----([^-]*)-----END");
  private static final Pattern KEY =
      Pattern.compile("-----BEGIN (RSA |EC |ENCRYPTED |)PRIVATE KEY-----([^-]*)-----END");
  private static final byte[] VERSION_0 = {2, 1, 0};
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 4;

  private PemKeyReader() {}

  record Identity(PrivateKey key, List<X509Certificate> chain) {}

  static Identity read(String certificates, String keyText, String password)
      throws GeneralSecurityException, IOException {
    List<X509Certificate> chain = certificates(certificates);
    PublicKey publicKey = chain.get(0).getPublicKey();
    return new Identity(keyOf(publicKey, readKey(keyText, publicKey, password)), chain);
  }

  static List<X509Certificate> certificates(String text) throws GeneralSecurityException {
    List<X509Certificate> chain = new ArrayList<>();
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    for (Matcher block = CERTIFICATE.matcher(text); block.find(); ) {
      ByteArrayInputStream der = new ByteArrayInputStream(decode(block.group(1)));
      chain.add((X509Certificate) factory.generateCertificate(der));
    }
    if (chain.isEmpty()) {
      throw new GeneralSecurityException("it holds no certificate");
    }
    return chain;
  }

  private static PKCS8EncodedKeySpec readKey(String text, PublicKey publicKey, String password)
      throws GeneralSecurityException, IOException {
    Matcher block = KEY.matcher(text);
    if (!block.find()) {
      throw new GeneralSecurityException(
          text.contains("DEK-Info")
              ? "its key is encrypted in an old way; convert it with openssl pkcs8 -topk8"
              : "found no private key; name its PEM file in " + MqttSettings.TLS_KEY.key());
    }
    byte[] der = decode(block.group(2));
    return switch (block.group(1)) {
      case "" -> new PKCS8EncodedKeySpec(der);
      case "ENCRYPTED " -> decrypt(new EncryptedPrivateKeyInfo(der), password);
      default -> wrap(der, publicKey);
    };
  }

  private static PKCS8EncodedKeySpec decrypt(EncryptedPrivateKeyInfo info, String password)
      throws GeneralSecurityException {
    try {
      // Java 17 names the cipher of PBES2 only in the text of its parameters.
      boolean pbes2 = List.of("PBES2", "1.2.840.113549.1.5.13").contains(info.getAlgName());
      String algorithm = pbes2 ? info.getAlgParameters().toString() : info.getAlgName();
      Cipher cipher = Cipher.getInstance(algorithm);
      cipher.init(
          Cipher.DECRYPT_MODE,
          SecretKeyFactory.getInstance(algorithm)
              .generateSecret(new PBEKeySpec(password.toCharArray())),
          info.getAlgParameters());
      return info.getKeySpec(cipher);
    } catch (GeneralSecurityException e) {
      throw new GeneralSecurityException(
          MqttSettings.TLS_PASSWORD.key() + " does not decrypt its key", e);
    }
  }

  /** PKCS #8 is the bare key behind the algorithm identifier that also opens the public key. */
  private static PKCS8EncodedKeySpec wrap(byte[] bareKey, PublicKey publicKey) {
    byte[] info = publicKey.getEncoded();
    int start = 2 + (info[1] < 0 ? info[1] & 0x7F : 0);
    byte[] algorithm = Arrays.copyOfRange(info, start, start + 2 + info[start + 1]);
    return new PKCS8EncodedKeySpec(
        tagged(SEQUENCE, Bytes.concat(VERSION_0, algorithm, tagged(OCTET_STRING, bareKey))));
  }

  private static byte[] tagged(int tag, byte[] content) {
    int size = content.length;
    byte[] length;
    if (size < 0x80) {
      length = new byte[] {(byte) size};
    } else if (size < 0x100) {
      length = new byte[] {(byte) 0x81, (byte) size};
    } else {
      length = new byte[] {(byte) 0x82, (byte) (size >> 8), (byte) size};
    }
    return Bytes.concat(new byte[] {(byte) tag}, length, content);
  }

  private static PrivateKey keyOf(PublicKey publicKey, PKCS8EncodedKeySpec encoded)
      throws GeneralSecurityException {
    String mismatch = "the private key does not belong to its first certificate";
    try {
      PrivateKey key = KeyFactory.getInstance(publicKey.getAlgorithm()).generatePrivate(encoded);
      if (belongTogether(key, publicKey)) {
        return key;
      }
    } catch (GeneralSecurityException e) {
      throw new GeneralSecurityException(mismatch, e);
    }
    throw new GeneralSecurityException(mismatch);
  }

  private static boolean belongTogether(PrivateKey key, PublicKey publicKey)
      throws GeneralSecurityException {
    String algorithm =
        switch (key.getAlgorithm()) {
          case "RSA" -> "SHA256withRSA";
          case "EC" -> "SHA256withECDSA";
          case "EdDSA" -> "EdDSA";
          default -> "";
        };
    if (algorithm.isEmpty()) {
      return true;
    }
    Signature signature = Signature.getInstance(algorithm);
    signature.initSign(key);
    signature.update(VERSION_0);
    byte[] signed = signature.sign();
    signature.initVerify(publicKey);
    signature.update(VERSION_0);
    return signature.verify(signed);
  }

  private static byte[] decode(String base64) {
    return Base64.getMimeDecoder().decode(base64.getBytes(US_ASCII));
  }
}
