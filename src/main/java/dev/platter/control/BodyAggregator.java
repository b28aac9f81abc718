package dev.platter.control;

import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/** Gathers a request's body, and refuses one that is too large as the API refuses all else. */
final class BodyAggregator extends HttpObjectAggregator {
  private static final int MAX_BODY_BYTES = 1 << 20;

  BodyAggregator() {
    super(MAX_BODY_BYTES, /* closeOnExpectationFailed= */ true);
  }

  /** A client that sends "Expect: 100-continue", as curl does, is refused before its body. */
  @Override
  protected @Nullable Object newContinueResponse(
      HttpMessage start, int maxContentLength, ChannelPipeline pipeline) {
    Object usual = super.newContinueResponse(start, maxContentLength, pipeline);
    if (usual instanceof FullHttpResponse response
        && response.status().equals(HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE)) {
      response.release();
      return tooLarge();
    }
    return usual;
  }

  /** The rest of the body is read and dropped, since a client may not read until it has sent it. */
  @Override
  protected void handleOversizedMessage(ChannelHandlerContext context, HttpMessage oversized) {
    context
        .writeAndFlush(tooLarge())
        .addListener(
            sent ->
                ((DuplexChannel) context.channel())
                    .shutdownOutput()
                    .addListener(ChannelFutureListener.CLOSE_ON_FAILURE));
  }

  private static HttpResponse tooLarge() {
    return RequestHandler.responseFor(
        Api.Reply.error(
            HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE.code(),
            "body",
            "the request is over 1 MiB; send it in parts"));
  }
}
