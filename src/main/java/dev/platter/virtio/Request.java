package dev.platter.virtio;

import dev.platter.scsi.DataBuffer;
import dev.platter.scsi.Nexus;
import dev.platter.scsi.Task;
import dev.platter.vhost.Chain;
import dev.platter.vhost.GuestMemoryException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One command in virtio-scsi's wire format, reused from one chain to the next.
 *
 * <pre>
 * readable: lun[8], u64 tag, attribute, priority, crn, cdb[32]; data-out
 * writable: u32 sense length, u32 residual, u16 qualifier, status, response, sense[96]; data-in
 * </pre>
 *
 * With T10_PI, two u32 lengths come before the CDB, as Linux has it and unlike the specification,
 * and that much protection information precedes the data in each direction.
 */
final class Request implements Task {
  // The words of the request in which those fields start. The last three start at its fourth byte.
  private static final int LUN = 0;
  private static final int TAG = 1;
  private static final int AFTER_TAG = 2;
  private static final int CDB_BYTES = 32;
  private static final int REQUEST_BYTES = 51;
  private static final int PROTECTED_REQUEST_BYTES = 59;
  private static final int RESPONSE = 11;
  private static final int SENSE = 12;
  private static final int RESPONSE_BYTES = 108;
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final byte[] NO_SENSE = {};

  /** By their codes. */
  private static final Attribute[] ATTRIBUTES = {
    Attribute.SIMPLE, Attribute.ORDERED, Attribute.HEAD_OF_QUEUE
  };

  private final RequestQueue owner;
  private final Chain chain;
  private final boolean carriesProtection;
  private final int requestBytes;
  private final ChainBuffer dataOut;
  private final ChainBuffer dataIn;
  private final ChainBuffer protectionOut;
  private final ChainBuffer protectionIn;
  private final byte[] cdb = new byte[CDB_BYTES];
  private final long[] header = new long[8];
  private final AtomicBoolean ended = new AtomicBoolean();
  private int transferred;
  private int status;
  private byte response;
  private byte[] sense = NO_SENSE;
  private @Nullable Nexus nexus;
  private boolean waited;
  private boolean retired;

  Request(RequestQueue owner, Chain chain, boolean carriesProtection) {
    this.owner = owner;
    this.chain = chain;
    this.carriesProtection = carriesProtection;
    requestBytes = carriesProtection ? PROTECTED_REQUEST_BYTES : REQUEST_BYTES;
    dataOut = new ChainBuffer(chain.readable());
    dataIn = new ChainBuffer(chain.writable());
    protectionOut = new ChainBuffer(chain.readable());
    protectionIn = new ChainBuffer(chain.writable());
  }

  Chain chain() {
    return chain;
  }

  /** Whether it was still running when its submission returned. */
  boolean hasWaited() {
    return waited;
  }

  void retire() {
    retired = true;
  }

  boolean isRetired() {
    return retired;
  }

  /** Reads the chain that was just popped. Returns false if it has refused it. */
  boolean prepare(Targets targets) {
    nexus = null;
    ended.setRelease(false);
    waited = false;
    placeBuffers(0, 0);
    if (chain.isMalformed()) {
      refuse(ResponseCode.FAILURE);
    } else if (chain.readable().length() < requestBytes
        || chain.writable().length() < RESPONSE_BYTES) {
      owner.complain("its headers are too short");
      refuse(ResponseCode.FAILURE);
    } else if (!readHeader()) {
      refuse(ResponseCode.FAILURE);
    } else if (dataOut.length() > 0 && dataIn.length() > 0) {
      owner.complain("it has data in both directions");
      refuse(ResponseCode.FAILURE);
    } else {

      nexus = targets.find(header[LUN]);
      if (nexus == null) {
        refuse(ResponseCode.BAD_TARGET);
      }
    }
    return nexus != null;
  }

  Nexus nexus() {
    return Objects.requireNonNull(nexus);
  }

  /** Null unless it has gone to a target, and has not ended. */
  @Nullable Nexus holder() {
    return ended.get() ? null : nexus;
  }

  /** Its submission has returned. */
  void noteWaiting() {
    waited = true;
  }

  @Override
  public void abandon(Throwable bug) {
    owner.giveUp(this, bug);
  }

  private boolean readHeader() {
    try {
      chain.readable().getWords(header, requestBytes);
    } catch (GuestMemoryException e) {
      owner.complain(String.valueOf(e.getMessage()));
      return false;
    }
    int first = carriesProtection ? AFTER_TAG + 1 : AFTER_TAG;
    for (int word = 0; word < CDB_BYTES / Long.BYTES; word++) {
      WORDS.set(cdb, word * Long.BYTES, fromFourthByte(first + word));
    }
    if (!carriesProtection) {
      return true;
    }
    int out = (int) fromFourthByte(AFTER_TAG);
    int in = (int) (fromFourthByte(AFTER_TAG) >>> 32);
    if (out < 0 || out > dataOut.length() || in < 0 || in > dataIn.length()) {
      owner.complain("its protection information is longer than its buffers");
      return false;
    }
    placeBuffers(out, in);
    return true;
  }

  private long fromFourthByte(int word) {
    return header[word] >>> 24 | header[word + 1] << 40;
  }

  private void placeBuffers(int protectionOutBytes, int protectionInBytes) {
    int out = requestBytes + protectionOutBytes;
    int in = RESPONSE_BYTES + protectionInBytes;
    if (carriesProtection) {
      protectionOut.place(requestBytes, protectionOutBytes);
      protectionIn.place(RESPONSE_BYTES, protectionInBytes);
    }
    dataOut.place(out, Math.max(0, chain.readable().length() - out));
    dataIn.place(in, Math.max(0, chain.writable().length() - in));
  }

  @Override
  public @Nullable DataBuffer protectionOut() {
    return carriesProtection ? protectionOut : null;
  }

  @Override
  public @Nullable DataBuffer protectionIn() {
    return carriesProtection ? protectionIn : null;
  }

  @Override
  public long tag() {
    return header[TAG];
  }

  @Override
  public Attribute attribute() {
    int code = (int) header[AFTER_TAG] & 0xFF;
    return code < ATTRIBUTES.length ? ATTRIBUTES[code] : Attribute.INVALID;
  }

  @Override
  public boolean isOrphan() {
    return owner.isDetached();
  }

  @Override
  public int lun() {
    return Targets.lun(header[LUN]);
  }

  @Override
  public byte[] cdb() {
    return cdb;
  }

  @Override
  public DataBuffer dataOut() {
    return dataOut;
  }

  @Override
  public DataBuffer dataIn() {
    return dataIn;
  }

  @Override
  public void resume(Runnable step) {
    owner.resume(this, step);
  }

  @Override
  public void complete(int status, byte[] sense, int transferred) {
    end(ResponseCode.OK, status, sense, transferred);
  }

  @Override
  public void fail(Failure failure) {
    refuse(
        switch (failure) {
          case OVERRUN -> ResponseCode.OVERRUN;
          case ABORTED -> ResponseCode.ABORTED;
          case RESET -> ResponseCode.RESET;
          case BAD_TARGET -> ResponseCode.BAD_TARGET;
          case BUSY -> ResponseCode.BUSY;
          case TRANSPORT_FAILURE -> ResponseCode.TRANSPORT_FAILURE;
          case TARGET_FAILURE -> ResponseCode.TARGET_FAILURE;
          case NEXUS_FAILURE -> ResponseCode.NEXUS_FAILURE;
          case FAILURE -> ResponseCode.FAILURE;
        });
  }

  /** Ends the command without a SCSI status, unless it has ended already. */
  void refuse(byte response) {
    end(response, 0, NO_SENSE, 0);
  }

  /** Runs on any thread, so it only prepares the reply and leaves guest memory alone. */
  private void end(byte response, int status, byte[] sense, int moved) {
    // A task ends once, so this guards only against bugs, and is not worth a fence.
    if (ended.getAcquire()) {
      return;
    }
    ended.setRelease(true);
    transferred = Math.min(moved, capacity());
    this.status = status;
    this.response = response;
    this.sense = sense;
    owner.ended(this);
  }

  private int capacity() {
    return dataIn.length() > 0 ? dataIn.length() : dataOut.length();
  }

  /** Writes the response header. Returns the length for the used ring, or -1 if it cannot. */
  int writeReply() {
    if (response == ResponseCode.FAILURE) {
      Stream.of(dataOut, dataIn, protectionOut, protectionIn)
          .map(ChainBuffer::failure)
          .filter(Objects::nonNull)
          .forEach(owner::complain);
    }
    int room = Math.min(chain.writable().length(), RESPONSE_BYTES);
    if (room <= RESPONSE && chain.isMalformed()) {
      return -1;
    }
    int senseLength = Math.min(sense.length, RESPONSE_BYTES - SENSE);
    try {
      if (senseLength > 0) {
        chain.writable().put(SENSE, ByteBuffer.wrap(sense), 0, senseLength);
      }
      chain
          .writable()
          .putWords(
              (long) (capacity() - transferred) << 32 | senseLength,
              response << 24 | (status & 0xFF) << 16);
    } catch (GuestMemoryException e) {
      owner.complain(String.valueOf(e.getMessage()));
      return -1;
    }
    return room + protectionIn.length() + Math.min(transferred, dataIn.length());
  }
}
