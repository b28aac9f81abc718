package dev.platter.iscsi;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.platter.iscsi.keys.Refusal;
import java.io.ByteArrayOutputStream;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gathers the key=value pairs of login and text requests, which may run over several PDUs. */
final class TextKeys {
  private static final int MAX_BYTES = 1 << 16;
  private static final Pattern PAIR =
      Pattern.compile("([A-Za-z][-\\w.+@#]{0,62})=(.*)", Pattern.DOTALL);

  private final ByteArrayOutputStream text = new ByteArrayOutputStream();

  /** Null while the text goes on. */
  @Nullable Map<String, String> add(Pdu request) throws Refusal {
    text.writeBytes(request.data());
    boolean fits = text.size() <= MAX_BYTES;
    if (fits && request.has(Pdu.CONTINUE)) {
      return null;
    }
    String whole = text.toString(UTF_8);
    text.reset();
    Refusal.unless(fits, Refusal.INITIATOR_ERROR, "its keys are too long");
    Map<String, String> keys = new LinkedHashMap<>();
    for (String word : whole.split("\0", -1)) {
      Matcher pair = PAIR.matcher(word);
      Refusal.unless(
          word.isEmpty() || (pair.matches() && keys.put(pair.group(1), pair.group(2)) == null),
          Refusal.INITIATOR_ERROR,
          "a key is malformed or repeated");
    }
    return keys;
  }

  static byte[] encode(List<String> pairs) {
    return pairs.stream().map(pair -> pair + "\0").collect(Collectors.joining()).getBytes(UTF_8);
  }

  /** Forgets a text that is not whole. */
  void reset() {
    text.reset();
  }
}
