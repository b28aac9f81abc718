package dev.platter.scsi;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** One command and its outcome, in hex. */
public final class Exchange implements Task {
  public static final long TAG = 7;

  private final int lun;
  private final byte[] cdb;
  private final Buffer out;
  private final Buffer in;
  private final CompletableFuture<String> outcome = new CompletableFuture<>();
  private final AtomicInteger endings = new AtomicInteger();
  private byte[] sense = {};
  private int transferred;
  private long tag = TAG;
  private Attribute attribute = Attribute.SIMPLE;

  public Exchange(int lun, String cdb, String dataOut, int dataInBytes) {
    this(lun, cdb, hex(dataOut), dataInBytes);
  }

  public Exchange(int lun, String cdb, byte[] dataOut, int dataInBytes) {
    this.lun = lun;
    this.cdb = Arrays.copyOf(hex(cdb), 32);
    out = new Buffer(dataOut);
    in = new Buffer(new byte[dataInBytes]);
    // So that bytes which the target never wrote cannot pass for zeros.
    Arrays.fill(in.bytes, (byte) 0xEE);
  }

  public static byte[] hex(String text) {
    return HexFormat.of().parseHex(text.replace(" ", ""));
  }

  /** Call it before the command is sent. */
  public Exchange as(Attribute newAttribute, long newTag) {
    attribute = newAttribute;
    tag = newTag;
    return this;
  }

  public boolean hasEnded() {
    return outcome.isDone();
  }

  /** Waits for the end: "GOOD", a key/ASC/ASCQ triple, or the name of a transport failure. */
  public String outcome() {
    String result = outcome.join();
    assertThat(endings).hasValue(1);
    return result;
  }

  public void isGood() {
    assertThat(outcome()).isEqualTo("GOOD");
    assertThat(sense).isEmpty();
  }

  public void endsWith(String expected) {
    assertThat(outcome()).isEqualTo(expected);
  }

  /** Expects a refusal in fixed format with these sense-key specific bytes, and no data moved. */
  public void isRefused(String triple, String keySpecific) {
    endsWith(triple);
    assertThat(Arrays.copyOfRange(sense, 15, 18)).inHexadecimal().isEqualTo(hex(keySpecific));
    assertThat(transferred).isZero();
  }

  public void hasSense(String expected) {
    assertThat(outcome()).isNotEqualTo("GOOD");
    assertThat(sense).inHexadecimal().isEqualTo(hex(expected));
  }

  public int transferred() {
    return transferred;
  }

  public byte[] sense() {
    return sense;
  }

  /** The data that came in, whatever the outcome. */
  public byte[] received() {
    return Arrays.copyOf(in.bytes, transferred);
  }

  public byte[] data() {
    isGood();
    return received();
  }

  public void returns(String expected) {
    assertThat(data()).inHexadecimal().isEqualTo(hex(expected));
  }

  @Override
  public long tag() {
    return tag;
  }

  @Override
  public Attribute attribute() {
    return attribute;
  }

  @Override
  public int lun() {
    return lun;
  }

  @Override
  public byte[] cdb() {
    return cdb;
  }

  @Override
  public DataBuffer dataOut() {
    return out;
  }

  @Override
  public DataBuffer dataIn() {
    return in;
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    this.sense = sense;
    this.transferred = transferred;
    end(
        switch (status) {
          case 0 -> "GOOD";
          case 2 -> triple(sense);
          default -> "status " + status;
        });
  }

  @Override
  public void fail(Failure failure) {
    end(failure.name());
  }

  private void end(String result) {
    endings.incrementAndGet();
    outcome.complete(result);
  }

  private static String triple(byte[] given) {
    // A rule can cut sense data short.
    byte[] sense = Arrays.copyOf(given, 14);
    return (sense[0] & 0x7F) >= 0x72
        ? "%02X/%02X/%02X".formatted(sense[1], sense[2], sense[3])
        : "%02X/%02X/%02X".formatted(sense[2] & 15, sense[12], sense[13]);
  }

  private static final class Buffer implements DataBuffer {
    private final byte[] bytes;

    Buffer(byte[] bytes) {
      this.bytes = bytes;
    }

    @Override
    public int length() {
      return bytes.length;
    }

    @Override
    public void put(int offset, ByteBuffer source, int index, int length) {
      source.get(index, bytes, offset, length);
    }

    @Override
    public void get(int offset, ByteBuffer target, int index, int length) {
      target.put(index, bytes, offset, length);
    }
  }
}
