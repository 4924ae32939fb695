-- The stop command must end a cut at once. Caution: the saw cuts during this test.
--   cia420 test --bus sim:saw --allow-run --scenario stop.lua --only 'scenario.*'
require_api(1)

test("stop ends a cut within 200 ms", { profile = "saw", needs = "run" }, function(saw)
  saw:set{ set_length = "100000 mm", program_on = true }
  saw:wait("200ms")
  saw:pulse("manual_cut", "150ms")
  saw:note("the cut began after", saw:expect("cutting", true, "1s"), "ms")
  saw:pulse("stop_immediately", "150ms")
  saw:note("it ended after", saw:expect("cutting", false, "200ms"), "ms")
end)
