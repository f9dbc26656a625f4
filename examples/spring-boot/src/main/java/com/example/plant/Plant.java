package com.example.plant;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** A plain Spring Boot application. Nothing of iotdb-mqtt needs registering. */
@SpringBootApplication
public class Plant {
  public static void main(String[] args) {
    SpringApplication.run(Plant.class, args);
  }
}
