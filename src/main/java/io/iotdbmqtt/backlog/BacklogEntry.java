package io.iotdbmqtt.backlog;

import org.apiguardian.api.API;

/**
 * Messages that wait for one reason.
 *
 * @param kind {@code route}, {@code user}, {@code client}, or {@code journal} for all the rest
 * @param name the route's id, the user's name or the client's id. It is empty for the journal.
 * @param stuck whether none of them has gone on for a while
 * @param cause it may quote IoTDB's answer, and so a user's data
 */
@API(status = API.Status.INTERNAL)
public record BacklogEntry(
    String kind,
    String name,
    long count,
    long bytes,
    long ageMillis,
    boolean stuck,
    String cause,
    String advice) {}
