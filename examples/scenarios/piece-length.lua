-- The saw cuts pieces of the set length, as measured by its own measuring wheel. The product must move.
--   cia420 test --bus sim:saw --allow-run --scenario piece-length.lua --only 'scenario.*'
require_api(1)

local LENGTH = 1000   -- mm
local TOLERANCE = 20  -- mm; the product moves on between two TPDOs
local PIECES = 3

-- Waits for the next cut, and returns the greatest length that the saw showed before it.
local function next_piece(saw)
  local longest = 0
  saw:expect("cutting", false, "10s")
  repeat
    longest = math.max(longest, saw:get("length"))
  until saw:get("cutting") or longest > 2 * LENGTH
  return longest
end

test("pieces have the set length", { profile = "saw", needs = "run", timeout = "2min" }, function(saw)
  if saw:get("product_speed") == 0 then
    saw:skip("the product does not move")  -- or start it: saw:run("./wheel start")
  end
  saw:set{ set_length = LENGTH, program_on = true }
  saw:wait("200ms")
  saw:set{ new_length = true }  -- a new length takes effect only after the next cut
  saw:wait("200ms")
  saw:pulse("manual_cut")
  saw:expect("cutting", true, "2s")
  for piece = 1, PIECES do
    local length = next_piece(saw)
    saw:note("piece " .. piece, length, "mm")
    assert(math.abs(length - LENGTH) <= TOLERANCE, ("piece %d is %.1f mm long"):format(piece, length))
  end
end)
