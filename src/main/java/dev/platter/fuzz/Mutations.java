package dev.platter.fuzz;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.platter.fuzz.Outline.Field;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The ways in which devices get one answer wrong. */
final class Mutations {
  /** The kinds, with the likeliest first. */
  static final List<Function<Mutations, Stream<OddReply>>> SWEEP =
      List.of(
          Mutations::lengths,
          Mutations::secondAnswers,
          Mutations::descriptors,
          Mutations::text,
          Mutations::sense,
          Mutations::numbers);

  private static final int LONG_REPLY_BYTES = 4096;
  private static final int NUMBERS_UP_TO = 64;
  private static final Pattern TEXT = Pattern.compile("[ -~]{4,}");
  private static final int MAX_TEXTS = 4;

  /**
   * In the fixed and the descriptor format: cut short, with wrong lengths, and with fields that lie
   * outside the command.
   */
  private static final List<String> SENSES =
      List.of(
          "70",
          "700005",
          "70000500000000ff00000000240000c0ffff",
          "f00003ffffffff0a00000000110000000000",
          "f00001000000000000000000",
          "72031100000000ff",
          "720311000000000c00ff8000ffffffffffffffff",
          "720311000000000c000a8000ffffffffffffffff",
          "72052400000000080200020002000200",
          "7201001d0000000409ff0000",
          "7f" + "ff".repeat(251));

  private final Question question;
  private final byte[] right;
  private final Outline outline;

  Mutations(Question question) {
    this.question = question;
    right = question.answer();
    outline = Outline.of(question.cdb(), right);
  }

  /** One or two changes anywhere; null for a question without a reply. */
  @Nullable OddReply draw(Random random) {
    byte[] odd = right;
    for (int left = right.length == 0 ? 0 : 1 + random.nextInt(2); left > 0; left--) {
      int width = Math.min(right.length, 1 << random.nextInt(3));
      // Most of what a program looks at comes early.
      Field field = new Field(random.nextInt(1 + random.nextInt(right.length - width + 1)), width);
      List<Long> values = oddValues(field);
      odd =
          field.set(
              odd,
              random.nextBoolean() ? random.nextLong() : values.get(random.nextInt(values.size())));
    }
    return Arrays.equals(odd, right)
        ? null
        : OddReply.of(
            question,
            random.nextInt(8) == 0 ? Arrays.copyOf(odd, random.nextInt(odd.length)) : odd);
  }

  private Stream<OddReply> lengths() {
    Stream<byte[]> cuts =
        IntStream.of(0, 1, 4, 8, right.length / 2, right.length - 1)
            .filter(length -> length >= 0 && length < right.length)
            .mapToObj(length -> Arrays.copyOf(right, length))
            .flatMap(cut -> Stream.of(cut, outline.fitted(cut, right)));
    return replies(Stream.concat(wrongTotals(), cuts));
  }

  /** A program that has asked for the length gets another one with the data. */
  private Stream<OddReply> secondAnswers() {
    return question.times() < 2
        ? Stream.empty()
        : replies(wrongTotals()).map(odd -> new OddReply(question, 1, odd.hex(), false));
  }

  /** The length lies, or the reply is as long as it can say. */
  private Stream<byte[]> wrongTotals() {
    Field total = outline.total();
    if (total == null) {
      return Stream.empty();
    }
    int most = total.width() == 1 ? total.end() + 255 : LONG_REPLY_BYTES;
    byte[] longer = Arrays.copyOf(right, Math.max(right.length, most));
    Arrays.fill(longer, right.length, longer.length, (byte) 'A');
    return Stream.concat(
        oddValues(total).stream().map(value -> total.set(right, value)),
        Stream.of(total.set(longer, longer.length - total.end())));
  }

  /** Their lengths lie, or one is cut short, left out, repeated, or put after the next. */
  private Stream<OddReply> descriptors() {
    List<byte[]> odd = new ArrayList<>();
    outline
        .inner()
        .forEach(length -> oddValues(length).forEach(value -> odd.add(length.set(right, value))));
    for (Field each : outline.descriptors()) {
      byte[] before = Arrays.copyOf(right, each.at());
      byte[] own = Arrays.copyOfRange(right, each.at(), each.end());
      byte[] after = Arrays.copyOfRange(right, each.end(), right.length);
      byte[][] many =
          Collections.nCopies(Math.max(2, LONG_REPLY_BYTES / 2 / own.length), own)
              .toArray(byte[][]::new);
      Stream.of(
              join(before, Arrays.copyOf(own, own.length - 1)),
              join(before, after),
              join(before, own, own, after),
              join(before, after, own),
              join(before, join(many)))
          .forEach(reply -> odd.add(outline.fitted(reply, right)));
    }
    return replies(odd.stream());
  }

  private Stream<OddReply> text() {
    return replies(
        TEXT.matcher(new String(right, ISO_8859_1))
            .results()
            .limit(MAX_TEXTS)
            .flatMap(
                run ->
                    Stream.of("A", " ", "\0", "\n", "../", "\377", "%s%n", "\"'\\")
                        .map(
                            filler ->
                                ByteBuffer.wrap(right.clone())
                                    .put(
                                        run.start(),
                                        filler.repeat(run.group().length()).getBytes(ISO_8859_1),
                                        0,
                                        run.group().length())
                                    .array())));
  }

  private Stream<OddReply> sense() {
    return SENSES.stream().map(hex -> new OddReply(question, 0, hex, true));
  }

  /** Without knowing the fields, it takes each word near the start for a number. */
  private Stream<OddReply> numbers() {
    return replies(
        IntStream.iterate(0, at -> at + 4 <= Math.min(right.length, NUMBERS_UP_TO), at -> at + 4)
            .mapToObj(at -> new Field(at, 4))
            .flatMap(
                field -> LongStream.of(0, 1, 3, -1).mapToObj(value -> field.set(right, value))));
  }

  private Stream<OddReply> replies(Stream<byte[]> odd) {
    return odd.filter(bytes -> !Arrays.equals(bytes, right))
        .map(bytes -> OddReply.of(question, bytes));
  }

  /** None, one, one less, one more, the most, and its bytes swapped. */
  private List<Long> oddValues(Field field) {
    long value = field.in(right);
    return List.of(
        0L,
        1L,
        value - 1,
        value + 1,
        -1L,
        Long.reverseBytes(value) >>> (Long.SIZE - Byte.SIZE * field.width()));
  }

  private static byte[] join(byte[]... parts) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(all::writeBytes);
    return all.toByteArray();
  }
}
