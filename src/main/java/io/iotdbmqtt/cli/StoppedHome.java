package io.iotdbmqtt.cli;

import io.iotdbmqtt.deadletter.DeadLetters;
import io.iotdbmqtt.journal.Journal;
import io.iotdbmqtt.settings.Settings;
import io.iotdbmqtt.store.Store;

/** The store of a home whose server is not running. It is open for as long as the command runs. */
record StoppedHome(Settings settings, Store store, Journal journal, DeadLetters deadLetters) {}
