-- Simulates a saw that has an alarm, a fault, a reboot and a loose cable, and watches what the master does.
--   cia420 simulate --bus sim:line --scenario saw-troubles.lua
--   cia420 simulate --bus can0 --device 10=saw --scenario saw-troubles.lua
require_api(1)

local SAW = { profile = "saw" }

test("the master keeps the program on during an alarm", SAW, function(saw)
  saw:expect_state("operational", "30s")
  saw:expect("program_on", true, "30s")
  saw:alarm(true)
  saw:expect_for("program_on", true, "2s")
  saw:alarm(false)
end)

test("the master starts a saw again that has rebooted", SAW, function(saw)
  saw:reboot()
  saw:note("it was started after", saw:expect_state("operational", "10s"), "ms")
end)

test("the master goes on after a fault and a loose cable", SAW, function(saw)
  saw:fault(0xFF30)
  saw:wait("2s")
  saw:fault(false)
  saw:silence(true)
  saw:wait("3s")
  saw:silence(false)
  saw:expect_state("operational", "10s")
end)
