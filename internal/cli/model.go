package cli

import (
	"cmp"
	"fmt"

	"rsuplan/internal/config/settings"
	"rsuplan/internal/fault"
	"rsuplan/model"
)

// followModel takes the city's model from the plan at path, unless the settings name one.
func (c *call) followModel(path string, plan *model.Plan) error {
	own := cmp.Or(plan.Model, model.Cells)
	switch {
	case c.given.Has("model") && c.City.Model != own:
		return fault.New(path, fmt.Sprintf("the plan was made with --model %s, not %s", own, c.City.Model), "leave --model out: a plan tells its own")
	case plan.Model == model.Streets && !c.given.Has("instance"):
		c.City.Model, c.given["model"] = own, settings.Value{Texts: []string{own}, Origin: path}
	}
	return c.given.CheckCity()
}
